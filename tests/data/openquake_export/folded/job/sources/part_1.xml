<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="Folded">
    <sourceGroup tectonicRegion="default_2">
      <multiPointSource id="s1" name="grid">
        <multiPointGeometry>
          <gml:posList>173.71667 -41.08333 173.75 -41.08333 173.78333 -41.08333 173.71667 -41.05 173.75 -41.05 173.78333 -41.05 173.71667 -41.01667 173.75 -41.01667 173.78333 -41.01667 173.81667 -41.08333 173.85 -41.08333 173.88333 -41.08333 173.81667 -41.05 173.85 -41.05 173.88333 -41.05 173.81667 -41.01667 173.85 -41.01667 173.88333 -41.01667 173.71667 -41.18333 173.75 -41.18333 173.78333 -41.18333 173.71667 -41.15 173.75 -41.15 173.78333 -41.15 173.71667 -41.11667 173.75 -41.11667 173.78333 -41.11667 173.81667 -41.18333 173.85 -41.18333 173.88333 -41.18333 173.81667 -41.15 173.85 -41.15 173.88333 -41.15 173.81667 -41.11667 173.85 -41.11667 173.88333 -41.11667 173.91667 -41.18333 173.95 -41.18333 173.98333 -41.18333 173.91667 -41.15 173.95 -41.15 173.98333 -41.15 173.91667 -41.11667 173.95 -41.11667 173.98333 -41.11667</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>16</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>PointMSR</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <multiMFD kind="truncGutenbergRichterMFD" size="45">
          <min_mag>5</min_mag>
          <max_mag>6</max_mag>
          <a_val>1.34678751 1.34678751 1.34678751 1.34678751 1.34678751 1.34678751 1.34678751 1.34678751 1.34678751 1.82390874 1.82390874 1.82390874 1.82390874 1.82390874 1.82390874 1.82390874 1.82390874 1.82390874 1.04575751 1.04575751 1.04575751 1.04575751 1.04575751 1.04575751 1.04575751 1.04575751 1.04575751 1.6478175 1.6478175 1.6478175 1.6478175 1.6478175 1.6478175 1.6478175 1.6478175 1.6478175 1.9488475 1.9488475 1.9488475 1.9488475 1.9488475 1.9488475 1.9488475 1.9488475 1.9488475</a_val>
          <b_val>1</b_val>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="6" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <areaSource id="s69" name="zones/ring &lt;&amp;&gt; &quot;é&quot;">
        <areaGeometry discretization="1.6">
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>179.9 -41.3 179.6 -41.3 179.6 -40.9 179.9 -40.9 179.9 -40.9 179.9 -41.05 179.8 -41.05 179.8 -41.2 179.9 -41.2 179.9 -41.3</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>PeerMSR</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.00295364622</occurRates>
          <magnitudes>6.2</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.16666666666667" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="8" probability="1" />
        </hypoDepthDist>
      </areaSource>
      <areaSource id="s70" name="zones/ring &lt;&amp;&gt; &quot;é&quot;">
        <areaGeometry discretization="1.6">
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-179.8 -40.9 -179.8 -41.3 179.9 -41.3 179.9 -41.2 180 -41.2 180 -41.05 179.9 -41.05 179.9 -40.9</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>PeerMSR</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.00295364622</occurRates>
          <magnitudes>6.2</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.16666666666667" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.16666666666667" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="8" probability="1" />
        </hypoDepthDist>
      </areaSource>
    </sourceGroup>
    <sourceGroup tectonicRegion="shallow_crust_e">
      <simpleFaultSource id="s2" name="faults/bent">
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
          <occurRates>0.002925 0.002925</occurRates>
          <magnitudes>6.2 6.6</magnitudes>
        </arbitraryMFD>
        <rake>90</rake>
      </simpleFaultSource>
      <characteristicFaultSource id="s3" name="faults/whole">
        <arbitraryMFD>
          <occurRates>0.00585</occurRates>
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
      <simpleFaultSource id="s4" name="faults/by length">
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
          <occurRates>0.002925</occurRates>
          <magnitudes>6.1</magnitudes>
        </arbitraryMFD>
        <rake>180</rake>
      </simpleFaultSource>
      <simpleFaultSource id="s5" name="faults/by length">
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
          <occurRates>0.002925</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <rake>180</rake>
      </simpleFaultSource>
      <pointSource id="s6" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.6200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>2.51881356e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s7" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.5700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>3.68322226e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s8" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.5200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>5.17473423e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s9" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.4700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>6.98516058e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s10" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.4200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>9.05926492e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s11" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.3700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000112885392</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s12" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.3200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000135148351</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s13" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.2700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000155457608</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s14" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.2200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000171807227</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s15" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.1700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000182431193</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s16" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.1200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000186116547</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s17" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.0700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000182431193</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s18" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.0200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000171807227</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s19" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.9700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000155457608</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s20" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.9200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000135148351</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s21" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.8700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000112885392</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s22" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.8200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>9.05926492e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s23" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.7700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>6.98516058e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s24" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.7200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>5.17473423e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s25" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.6700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>3.68322226e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s26" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.6200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>2.51881356e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s27" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.5700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>2.51881356e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s28" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.5200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>3.68322226e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s29" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.4700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>5.17473423e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s30" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.4200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>6.98516058e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s31" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.3700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>9.05926492e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s32" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.3200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000112885392</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s33" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.2700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000135148351</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s34" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.2200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000155457608</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s35" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.1700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000171807227</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s36" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.1200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000182431193</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s37" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.0700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000186116547</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s38" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=4.0200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000182431193</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s39" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.9700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000171807227</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s40" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.9200000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000155457608</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s41" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.8700000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000135148351</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s42" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.8200000</magScaleRel>
        <ruptAspectRatio>2.1272448547673</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.000112885392</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s43" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.7700000</magScaleRel>
        <ruptAspectRatio>2.3868079838678</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>9.05926492e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s44" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.7200000</magScaleRel>
        <ruptAspectRatio>2.6780426047749</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>6.98516058e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s45" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.6700000</magScaleRel>
        <ruptAspectRatio>3.0048132239644</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>5.17473423e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s46" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.6200000</magScaleRel>
        <ruptAspectRatio>3.3714558890186</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>3.68322226e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <pointSource id="s47" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>CScalingMSR.C=3.5700000</magScaleRel>
        <ruptAspectRatio>3.7828357253439</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>2.51881356e-05</occurRates>
          <magnitudes>6.5</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <multiPointSource id="s48" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.5550000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>2.518814e-05 2.518814e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s49" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.5050000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>3.683222e-05 3.683222e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s50" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.4550000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>5.174734e-05 5.174734e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s51" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.4050000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>6.985161e-05 6.985161e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s52" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.3550000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>9.059265e-05 9.059265e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s53" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.3050000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001128854 0.0001128854</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s54" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.2550000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001351484 0.0001351484</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s55" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.2050000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001554576 0.0001554576</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s56" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.1550000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001718072 0.0001718072</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s57" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.1050000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001824312 0.0001824312</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s58" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.0550000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001861165 0.0001861165</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s59" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.0050000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001824312 0.0001824312</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s60" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=3.9550000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001718072 0.0001718072</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s61" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=3.9050000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001554576 0.0001554576</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s62" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=3.8550000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001351484 0.0001351484</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s63" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=3.8050000</magScaleRel>
        <ruptAspectRatio>2.2020008480213</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>0.0001128854 0.0001128854</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s64" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=3.7550000</magScaleRel>
        <ruptAspectRatio>2.4706855878685</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>9.059265e-05 9.059265e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s65" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=3.7050000</magScaleRel>
        <ruptAspectRatio>2.7721548243663</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>6.985161e-05 6.985161e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s66" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=3.6550000</magScaleRel>
        <ruptAspectRatio>3.1104088711212</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>5.174734e-05 5.174734e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s67" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=3.6050000</magScaleRel>
        <ruptAspectRatio>3.4899361538225</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>3.683222e-05 3.683222e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s68" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=3.5550000</magScaleRel>
        <ruptAspectRatio>3.9157727689245</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.5 6.5</magnitudes>
          <occurRates>2.518814e-05 2.518814e-05</occurRates>
          <lengths>1 1</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="10" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="20" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="30" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="40" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="50" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="60" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="70" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="80" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="90" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="100" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="110" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="120" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="130" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="140" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="150" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="160" dip="90" rake="0" probability="0.055555555555556" />
          <nodalPlane strike="170" dip="90" rake="0" probability="0.055555555555556" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
    </sourceGroup>
  </sourceModel>
</nrml>
