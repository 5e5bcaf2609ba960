<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="m">
<sourceGroup tectonicRegion="Stable Continental Crust">
<areaSource id="z" name="z" tectonicRegion="Stable Continental Crust">
  <areaGeometry><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>20.0 -61.0 25.0 -61.0 24.0 -60.2 20.3 -60.3</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></areaGeometry>
  <magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="3.6" bValue="1" minMag="5" maxMag="7"/>
  <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="1" depth="6"/></hypoDepthDist>
</areaSource>
</sourceGroup>
</sourceModel>
</nrml>
