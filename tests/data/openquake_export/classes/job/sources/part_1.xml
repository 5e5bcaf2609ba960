<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="largest magnitude = 1">
    <sourceGroup tectonicRegion="stable">
      <areaSource id="s1" name="zones/ring &lt;&amp;&gt; &quot;é&quot;">
        <areaGeometry discretization="1.6">
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>179.9 -41.3 179.6 -41.3 179.6 -40.9 179.9 -40.9 179.9 -40.9 179.9 -41.05 179.8 -41.05 179.8 -41.2 179.9 -41.2 179.9 -41.3</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>18</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>PointMSR</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="2.598970004336" bValue="0.9" minMag="5" maxMag="6.5" />
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="0.001" probability="0.2" />
          <hypoDepth depth="8" probability="0.8" />
        </hypoDepthDist>
      </areaSource>
      <areaSource id="s2" name="zones/ring &lt;&amp;&gt; &quot;é&quot;">
        <areaGeometry discretization="1.6">
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-179.8 -40.9 -179.8 -41.3 179.9 -41.3 179.9 -41.2 180 -41.2 180 -41.05 179.9 -41.05 179.9 -40.9</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>18</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>PointMSR</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="2.598970004336" bValue="0.9" minMag="5" maxMag="6.5" />
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="0.001" probability="0.2" />
          <hypoDepth depth="8" probability="0.8" />
        </hypoDepthDist>
      </areaSource>
      <multiPointSource id="s3" name="grid">
        <multiPointGeometry>
          <gml:posList>173.71667 -41.08333 173.75 -41.08333 173.78333 -41.08333 173.71667 -41.05 173.75 -41.05 173.78333 -41.05 173.71667 -41.01667 173.75 -41.01667 173.78333 -41.01667 173.81667 -41.08333 173.85 -41.08333 173.88333 -41.08333 173.81667 -41.05 173.85 -41.05 173.88333 -41.05 173.81667 -41.01667 173.85 -41.01667 173.88333 -41.01667 173.71667 -41.18333 173.75 -41.18333 173.78333 -41.18333 173.71667 -41.15 173.75 -41.15 173.78333 -41.15 173.71667 -41.11667 173.75 -41.11667 173.78333 -41.11667 173.81667 -41.18333 173.85 -41.18333 173.88333 -41.18333 173.81667 -41.15 173.85 -41.15 173.88333 -41.15 173.81667 -41.11667 173.85 -41.11667 173.88333 -41.11667 173.91667 -41.18333 173.95 -41.18333 173.98333 -41.18333 173.91667 -41.15 173.95 -41.15 173.98333 -41.15 173.91667 -41.11667 173.95 -41.11667 173.98333 -41.11667</gml:posList>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>16</lowerSeismoDepth>
        </multiPointGeometry>
        <magScaleRel>PointMSR</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <multiMFD kind="truncGutenbergRichterMFD" size="45">
          <min_mag>5</min_mag>
          <max_mag>6.5</max_mag>
          <a_val>1.36074294 1.36074294 1.36074294 1.36074294 1.36074294 1.36074294 1.36074294 1.36074294 1.36074294 1.83786418 1.83786418 1.83786418 1.83786418 1.83786418 1.83786418 1.83786418 1.83786418 1.83786418 1.05971295 1.05971295 1.05971295 1.05971295 1.05971295 1.05971295 1.05971295 1.05971295 1.05971295 1.66177294 1.66177294 1.66177294 1.66177294 1.66177294 1.66177294 1.66177294 1.66177294 1.66177294 1.96280293 1.96280293 1.96280293 1.96280293 1.96280293 1.96280293 1.96280293 1.96280293 1.96280293</a_val>
          <b_val>1</b_val>
        </multiMFD>
        <nodalPlaneDist>
          <nodalPlane strike="0" dip="90" rake="0" probability="1" />
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth depth="6" probability="1" />
        </hypoDepthDist>
      </multiPointSource>
    </sourceGroup>
  </sourceModel>
</nrml>
