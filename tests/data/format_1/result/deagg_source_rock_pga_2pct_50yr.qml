<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="2.5" classificationMax="3.5">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="2.5" maximumValue="3.5">
<item value="inf" color="#b8a62e" alpha="255" label="Bend"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>