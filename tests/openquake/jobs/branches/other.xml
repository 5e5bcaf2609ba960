<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="m">
<sourceGroup tectonicRegion="Active Shallow Crust">
<simpleFaultSource id="g" name="g" tectonicRegion="Active Shallow Crust">
  <simpleFaultGeometry><gml:LineString><gml:posList>10.0 45.0 10.3 45.2</gml:posList></gml:LineString><dip>60</dip><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>14</lowerSeismoDepth></simpleFaultGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="2.3" bValue="0.9" minMag="5.6" maxMag="7"/>
  <rake>90</rake>
</simpleFaultSource>
<pointSource id="q" name="q" tectonicRegion="Active Shallow Crust">
  <pointGeometry><gml:Point><gml:pos>10.5 44.85</gml:pos></gml:Point><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="2.8" bValue="1" minMag="5" maxMag="6.6"/>
  <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="1" depth="8"/></hypoDepthDist>
</pointSource>
</sourceGroup>
</sourceModel>
</nrml>
