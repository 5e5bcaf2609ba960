<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="m">
<sourceGroup tectonicRegion="Stable Continental Crust">
<multiPointSource id="gr" name="gr" tectonicRegion="Stable Continental Crust">
  <multiPointGeometry><gml:posList>-90.0 36.0 -90.2 36.1 -89.7 36.4</gml:posList><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></multiPointGeometry>
  <magScaleRel>CEUS2011</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
  <multiMFD kind="truncGutenbergRichterMFD" size="3"><min_mag>4.4</min_mag><max_mag>7.0 7.2 6.5</max_mag><a_val>2.6 2.9 2.4</a_val><b_val>0.9 1.0 0.85</b_val></multiMFD>
  <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="1" depth="8"/></hypoDepthDist>
</multiPointSource>
</sourceGroup>
<sourceGroup tectonicRegion="Active Shallow Crust">
<multiPointSource id="inc" name="inc" tectonicRegion="Active Shallow Crust">
  <multiPointGeometry><gml:posList>-91.0 36.0 -91.2 36.3</gml:posList><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></multiPointGeometry>
  <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
  <multiMFD kind="incrementalMFD" size="2"><bin_width>0.5</bin_width><min_mag>4.75 5.25</min_mag><occurRates>0.05 0.02 0.006 0.002 0.01 0.003</occurRates><lengths>4 2</lengths></multiMFD>
  <nodalPlaneDist><nodalPlane probability="1" strike="20" dip="60" rake="-90"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="1" depth="8"/></hypoDepthDist>
</multiPointSource>
<multiPointSource id="arb" name="arb" tectonicRegion="Active Shallow Crust">
  <multiPointGeometry><gml:posList>-91.0 35.3 -90.8 35.2</gml:posList><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></multiPointGeometry>
  <magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
  <multiMFD kind="arbitraryMFD" size="2"><magnitudes>5.5 6.5 6.0 7.0</magnitudes><occurRates>0.01 0.002 0.004 0.0008</occurRates><lengths>2 2</lengths></multiMFD>
  <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
  <hypoDepthDist><hypoDepth probability="1" depth="8"/></hypoDepthDist>
</multiPointSource>
</sourceGroup>
</sourceModel>
</nrml>
