<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="Classes: 100% &lt;é&gt;">
    <sourceGroup tectonicRegion="active">
      <pointSource id="s11" name="points/planes">
        <pointGeometry>
          <gml:Point>
            <gml:pos>175.7 -41.1</gml:pos>
          </gml:Point>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </pointGeometry>
        <magScaleRel>WC1994</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <arbitraryMFD>
          <occurRates>0.00184040089 0.00116121446 0.000732676792 0.000210744085 0.00181648913 0.00302748188 0.00121099275</occurRates>
          <magnitudes>5.625 5.875 6.125 6.3 6.425 6.625 6.8</magnitudes>
        </arbitraryMFD>
        <nodalPlaneDist>
          <nodalPlane strike="20" dip="40" rake="90" probability="0.5" />
          <nodalPlane strike="0" dip="90" rake="0" probability="0.5" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </pointSource>
      <multiPointSource id="s12" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>PointMSR</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>5.625 5.875 5.625 5.875</magnitudes>
          <occurRates>0.0009202004 0.0005806072 0.0009202004 0.0005806072</occurRates>
          <lengths>2 2</lengths>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="7" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
      <multiPointSource id="s13" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.0287500</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.125 6.125</magnitudes>
          <occurRates>0.0003663384 0.0003663384</occurRates>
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
      <multiPointSource id="s14" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.0410000</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.3 6.3</magnitudes>
          <occurRates>0.000105372 0.000105372</occurRates>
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
      <multiPointSource id="s15" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.0497500</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.425 6.425</magnitudes>
          <occurRates>0.0009082446 0.0009082446</occurRates>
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
      <multiPointSource id="s16" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.0637500</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.625 6.625</magnitudes>
          <occurRates>0.001513741 0.001513741</occurRates>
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
      <multiPointSource id="s17" name="points/random">
        <multiPointGeometry>
          <gml:posList>174.8 -41.1 174.9 -41.2</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>15</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>CScalingMSR.C=4.0760000</magScaleRel>
        <ruptAspectRatio>2.3540597506296</ruptAspectRatio>
        <multiMFD kind="arbitraryMFD" size="2">
          <magnitudes>6.8 6.8</magnitudes>
          <occurRates>0.0006054964 0.0006054964</occurRates>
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
