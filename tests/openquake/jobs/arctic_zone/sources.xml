<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="m">
<sourceGroup tectonicRegion="Stable Continental Crust">
<areaSource id="z" name="z" tectonicRegion="Stable Continental Crust">
  <areaGeometry><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>178.8 71.7 -178.9 71.6 -179.0 72.3 179.9 72.05 179.0 72.35</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></areaGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="3.3" bValue="1" minMag="5" maxMag="7"/>
  <nodalPlaneDist><nodalPlane probability="0.6" strike="45" dip="50" rake="90"/><nodalPlane probability="0.4" strike="120" dip="90" rake="0"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="0.5" depth="5"/><hypoDepth probability="0.5" depth="14"/></hypoDepthDist>
</areaSource>
</sourceGroup>
</sourceModel>
</nrml>
