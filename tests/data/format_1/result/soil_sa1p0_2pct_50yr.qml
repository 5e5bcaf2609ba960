<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.6" classificationMax="0.9">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.6" maximumValue="0.9">
<item value="0.65" color="#fbfcbf" alpha="255" label="0.6 – 0.65 g"/>
<item value="0.7" color="#fead77" alpha="255" label="0.65 – 0.7 g"/>
<item value="0.75" color="#ee5e5e" alpha="255" label="0.7 – 0.75 g"/>
<item value="0.8" color="#b23579" alpha="255" label="0.75 – 0.8 g"/>
<item value="0.85" color="#6b1c80" alpha="255" label="0.8 – 0.85 g"/>
<item value="inf" color="#251155" alpha="255" label="0.85 – 0.9 g"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>