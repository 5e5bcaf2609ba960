<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="m">
<sourceGroup tectonicRegion="Active Shallow Crust">
<characteristicFaultSource id="simple" name="simple" tectonicRegion="Active Shallow Crust">
  <incrementalMFD minMag="6.9" binWidth="0.1"><occurRates>0.001 0.002 0.001</occurRates></incrementalMFD>
  <rake>90</rake>
  <surface><simpleFaultGeometry><gml:LineString><gml:posList>100.0 10.0 100.1 10.2 100.1 10.4</gml:posList></gml:LineString><dip>50</dip><upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>15</lowerSeismoDepth></simpleFaultGeometry></surface>
</characteristicFaultSource>
<characteristicFaultSource id="plane" name="plane" tectonicRegion="Active Shallow Crust">
  <truncGutenbergRichterMFD aValue="2.5" bValue="0.7" minMag="6.4" maxMag="7"/>
  <rake>-90</rake>
  <surface><planarSurface><topLeft lon="101" lat="10" depth="2"/><topRight lon="101" lat="10.3" depth="2"/><bottomLeft lon="101.12" lat="10" depth="14"/><bottomRight lon="101.12" lat="10.3" depth="14"/></planarSurface></surface>
</characteristicFaultSource>
<characteristicFaultSource id="planes" name="planes" tectonicRegion="Active Shallow Crust">
  <incrementalMFD minMag="7" binWidth="0.1"><occurRates>0.004</occurRates></incrementalMFD>
  <rake>0</rake>
  <surface><planarSurface><topLeft lon="102" lat="10" depth="0"/><topRight lon="102.1" lat="10.2" depth="0"/><bottomLeft lon="102" lat="10" depth="15"/><bottomRight lon="102.1" lat="10.2" depth="15"/></planarSurface><planarSurface><topLeft lon="102.1" lat="10.2" depth="0"/><topRight lon="102.3" lat="10.3" depth="0"/><bottomLeft lon="102.1" lat="10.2" depth="15"/><bottomRight lon="102.3" lat="10.3" depth="15"/></planarSurface></surface>
</characteristicFaultSource>
</sourceGroup>
</sourceModel>
</nrml>
