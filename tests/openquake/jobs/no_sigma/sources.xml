<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="m">
<sourceGroup tectonicRegion="Active Shallow Crust">
<simpleFaultSource id="f" name="f" tectonicRegion="Active Shallow Crust">
  <simpleFaultGeometry><gml:LineString><gml:posList>-122.0 38.0 -122.0 38.3</gml:posList></gml:LineString><dip>70</dip><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth></simpleFaultGeometry>
  <magScaleRel>PeerMSR</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="3" bValue="0.9" minMag="5.5" maxMag="6.9"/>
  <rake>0</rake>
</simpleFaultSource>
<pointSource id="p" name="p" tectonicRegion="Active Shallow Crust">
  <pointGeometry><gml:Point><gml:pos>-121.6 38.1</gml:pos></gml:Point><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
  <magScaleRel>PeerMSR</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="3" bValue="1" minMag="5" maxMag="6.5"/>
  <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="1" depth="8"/></hypoDepthDist>
</pointSource>
</sourceGroup>
</sourceModel>
</nrml>
