<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="10.0" classificationMax="19.0">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="10.0" maximumValue="19.0">
<item value="11.0" color="#fde724" alpha="255" label="10 – 11 km"/>
<item value="12.0" color="#b0dc2e" alpha="255" label="11 – 12 km"/>
<item value="13.0" color="#64cb5d" alpha="255" label="12 – 13 km"/>
<item value="14.0" color="#2fb17c" alpha="255" label="13 – 14 km"/>
<item value="15.0" color="#1f968b" alpha="255" label="14 – 15 km"/>
<item value="16.0" color="#29798e" alpha="255" label="15 – 16 km"/>
<item value="17.0" color="#365b8c" alpha="255" label="16 – 17 km"/>
<item value="18.0" color="#423982" alpha="255" label="17 – 18 km"/>
<item value="inf" color="#471265" alpha="255" label="18 – 19 km"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>