<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.56" classificationMax="0.76">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.56" maximumValue="0.76">
<item value="0.58" color="#fbfcbf" alpha="255" label="0.56 – 0.58 g"/>
<item value="0.6" color="#fdd193" alpha="255" label="0.58 – 0.6 g"/>
<item value="0.62" color="#fda471" alpha="255" label="0.6 – 0.62 g"/>
<item value="0.64" color="#f8775c" alpha="255" label="0.62 – 0.64 g"/>
<item value="0.66" color="#e45164" alpha="255" label="0.64 – 0.66 g"/>
<item value="0.68" color="#c13b74" alpha="255" label="0.66 – 0.68 g"/>
<item value="0.7" color="#992d7f" alpha="255" label="0.68 – 0.7 g"/>
<item value="0.72" color="#731f80" alpha="255" label="0.7 – 0.72 g"/>
<item value="0.74" color="#4d1278" alpha="255" label="0.72 – 0.74 g"/>
<item value="inf" color="#251155" alpha="255" label="0.74 – 0.76 g"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>