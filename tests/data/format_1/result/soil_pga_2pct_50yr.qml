<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.75" classificationMax="1.25">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.75" maximumValue="1.25">
<item value="0.8" color="#fbfcbf" alpha="255" label="0.75 – 0.8 g"/>
<item value="0.85" color="#fdd193" alpha="255" label="0.8 – 0.85 g"/>
<item value="0.9" color="#fda471" alpha="255" label="0.85 – 0.9 g"/>
<item value="0.95" color="#f8775c" alpha="255" label="0.9 – 0.95 g"/>
<item value="1.0" color="#e45164" alpha="255" label="0.95 – 1 g"/>
<item value="1.05" color="#c13b74" alpha="255" label="1 – 1.05 g"/>
<item value="1.1" color="#992d7f" alpha="255" label="1.05 – 1.1 g"/>
<item value="1.15" color="#731f80" alpha="255" label="1.1 – 1.15 g"/>
<item value="1.2" color="#4d1278" alpha="255" label="1.15 – 1.2 g"/>
<item value="inf" color="#251155" alpha="255" label="1.2 – 1.25 g"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>