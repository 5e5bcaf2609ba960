"""An invented model in the USGS's layout."""

import json

GMM = """<GroundMotionModels><ModelSet maxDistance="300">
<Model id="NGA_EAST_USGS" weight="0.6"/><Model id="NGA_EAST_USGS_SEEDS" weight="0.4"/>
</ModelSet></GroundMotionModels>"""
STYLE = 'focalMechMap="[STRIKE_SLIP:1.0,NORMAL:0.0]" magDepthMap="[10.0::[4.0:1.0]]" maxDepth="18"'
GRID = f"""<GridSourceSet name="Plain" weight="WEIGHT"><Settings><DefaultMfds>
<IncrementalMfd type="GR" a="0" b="0.9" dMag="0.1" mMin="5.05" mMax="6.05" weight="0.25"/>
<IncrementalMfd type="GR" a="0" b="0.9" dMag="0.1" mMin="5.05" mMax="7.05" weight="0.75"/>
</DefaultMfds><SourceProperties {STYLE} ruptureScaling="NSHM_SOMERVILLE" strike="NaN"/></Settings>
<Nodes path="plain.csv"/></GridSourceSet>"""
ZONE = f"""<GridSourceSet name="Zone &amp; &quot;rift&quot;" weight="0.4"><Settings><DefaultMfds>
<IncrementalMfd type="SINGLE" m="6.6" weight="0.3"/><IncrementalMfd type="SINGLE" m="7.2" weight="0.7"/>
</DefaultMfds><SourceProperties {STYLE} ruptureScaling="NSHM_POINT_WC94_LENGTH" strike="30"/></Settings>
<Nodes><Node type="SINGLE" rate="1e-4">-85.0,35.0,0</Node><Node type="SINGLE" rate="3e-4">-85.13,35.0,0</Node>
</Nodes></GridSourceSet>"""
GEOMETRY = '<Geometry depth="0" dip="60" rake="-90" width="15"><Trace>-86,34,0 -86,34.6,0</Trace></Geometry>'
FAULTS = f"""<FaultSourceSet name="Set" weight="0.5"><Settings><DefaultMfds>
<IncrementalMfd type="SINGLE" floats="false" weight="1"/>
<IncrementalMfd type="GR" b="1" dMag="0.2" mMin="6.5" weight="1"/></DefaultMfds>
<MagUncertainty><Epistemic cutoff="6.5" deltas="[-0.2, 0.0, 0.2]" weights="[0.2, 0.6, 0.2]"/>
<Aleatory count="5" cutoff="6.5" moBalance="true" sigma="0.1"/></MagUncertainty>
<SourceProperties ruptureScaling="NSHM_FAULT_WC94_LENGTH"/></Settings>
<Source name="whole"><IncrementalMfd type="SINGLE" m="7" rate="2e-4"/>{GEOMETRY}</Source>
<Source name="partial"><IncrementalMfd type="GR" a="2" mMax="6.9"/>{GEOMETRY}</Source></FaultSourceSet>"""
CLUSTERS = f"""<ClusterSourceSet name="Pairs" weight="0.5"><Settings><DefaultMfds>
<IncrementalMfd type="SINGLE" floats="false" rate="0.003" weight="1"/></DefaultMfds></Settings>
<Cluster name="pair" weight="0.2"><Source name="one"><IncrementalMfd type="SINGLE" m="7"/>{GEOMETRY}</Source>
<Source name="two"><IncrementalMfd type="SINGLE" m="6.5" weight="0.4"/>
<IncrementalMfd type="SINGLE" m="7.5" weight="0.6"/>{GEOMETRY}</Source></Cluster></ClusterSourceSet>"""
CONFIG = {
    "model": {"name": "Small", "ruptureFloating": "NSHM"},
    "hazard": {
        "exceedanceModel": "TRUNCATION_3SIGMA_UPPER",
        "imts": ["PGA", "SA0P2", "SA7P5"],
        "customImls": {"PGA": [0.01, 0.1], "SA7P5": [0.002, 0.02]},
    },
    "site": {"vs30": 1500},
}
FILES = {
    "config.json": json.dumps(CONFIG),
    **{f"{kind}/gmm.xml": GMM for kind in ("Grid", "Fault", "Cluster")},
    "Grid/first/plain.xml": GRID.replace("WEIGHT", "0.7"),
    "Grid/second/plain.xml": GRID.replace("WEIGHT", "0.3"),
    "Grid/sources/plain.csv": "lon,lat,type,a\n-85.0,35.0,GR,2.0\n-84.8,35.1,GR,0.5\n",
    "Grid/zone.xml": ZONE,
    "Fault/faults.xml": FAULTS,
    "Cluster/pairs.xml": CLUSTERS,
}
