<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="faults active = yes">
    <sourceGroup tectonicRegion="active">
      <simpleFaultSource id="s7" name="faults/bent">
        <simpleFaultGeometry>
          <gml:LineString>
            <gml:posList>178.46988 -41.28003 178.58992 -41.10006 178.81991 -40.98012</gml:posList>
          </gml:LineString>
          <dip>50</dip>
          <upperSeismoDepth>4</upperSeismoDepth>
          <lowerSeismoDepth>14</lowerSeismoDepth>
        </simpleFaultGeometry>
        <magScaleRel>WC1994</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.0025 0.0025</occurRates>
          <magnitudes>6.2 6.6</magnitudes>
        </arbitraryMFD>
        <rake>90</rake>
      </simpleFaultSource>
      <characteristicFaultSource id="s8" name="faults/whole">
        <arbitraryMFD>
          <occurRates>0.005</occurRates>
          <magnitudes>6.9</magnitudes>
        </arbitraryMFD>
        <rake>-90</rake>
        <surface>
          <simpleFaultGeometry>
            <gml:LineString>
              <gml:posList>177.62 -41 177.6 -41.3</gml:posList>
            </gml:LineString>
            <dip>70</dip>
            <upperSeismoDepth>2</upperSeismoDepth>
            <lowerSeismoDepth>14</lowerSeismoDepth>
          </simpleFaultGeometry>
        </surface>
      </characteristicFaultSource>
      <simpleFaultSource id="s9" name="faults/by length">
        <simpleFaultGeometry>
          <gml:LineString>
            <gml:posList>176.5 -41.1 176.9 -41.15</gml:posList>
          </gml:LineString>
          <dip>90</dip>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>14</lowerSeismoDepth>
        </simpleFaultGeometry>
        <magScaleRel>CScalingMSR.C=4.4230300</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.0025</occurRates>
          <magnitudes>6.1</magnitudes>
        </arbitraryMFD>
        <rake>180</rake>
      </simpleFaultSource>
      <simpleFaultSource id="s10" name="faults/by length">
        <simpleFaultGeometry>
          <gml:LineString>
            <gml:posList>176.5 -41.1 176.9 -41.15</gml:posList>
          </gml:LineString>
          <dip>90</dip>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>14</lowerSeismoDepth>
        </simpleFaultGeometry>
        <magScaleRel>CScalingMSR.C=4.2710300</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.0025</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <rake>180</rake>
      </simpleFaultSource>
    </sourceGroup>
  </sourceModel>
</nrml>
