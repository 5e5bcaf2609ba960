<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="m">
<sourceGroup tectonicRegion="Active Shallow Crust">
<simpleFaultSource id="long" name="long" tectonicRegion="Active Shallow Crust">
  <simpleFaultGeometry><gml:LineString><gml:posList>178.6 68.0 -178.3 68.1</gml:posList></gml:LineString><dip>30</dip><upperSeismoDepth>3</upperSeismoDepth><lowerSeismoDepth>21</lowerSeismoDepth></simpleFaultGeometry>
  <magScaleRel>PeerMSR</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="3" bValue="0.8" minMag="6" maxMag="7.8"/>
  <rake>80</rake>
</simpleFaultSource>
<simpleFaultSource id="vertical" name="vertical" tectonicRegion="Active Shallow Crust">
  <simpleFaultGeometry><gml:LineString><gml:posList>179.0 69.0 179.5 69.25</gml:posList></gml:LineString><dip>90</dip><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>13</lowerSeismoDepth></simpleFaultGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
  <truncGutenbergRichterMFD aValue="2.5" bValue="0.9" minMag="5.6" maxMag="7"/>
  <rake>0</rake>
</simpleFaultSource>
</sourceGroup>
</sourceModel>
</nrml>
