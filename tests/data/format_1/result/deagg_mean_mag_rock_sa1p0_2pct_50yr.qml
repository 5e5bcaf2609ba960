<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="6.72" classificationMax="6.81">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="6.72" maximumValue="6.81">
<item value="6.73" color="#fde724" alpha="255" label="6.72 – 6.73 Mw"/>
<item value="6.74" color="#b0dc2e" alpha="255" label="6.73 – 6.74 Mw"/>
<item value="6.75" color="#64cb5d" alpha="255" label="6.74 – 6.75 Mw"/>
<item value="6.76" color="#2fb17c" alpha="255" label="6.75 – 6.76 Mw"/>
<item value="6.77" color="#1f968b" alpha="255" label="6.76 – 6.77 Mw"/>
<item value="6.78" color="#29798e" alpha="255" label="6.77 – 6.78 Mw"/>
<item value="6.79" color="#365b8c" alpha="255" label="6.78 – 6.79 Mw"/>
<item value="6.8" color="#423982" alpha="255" label="6.79 – 6.8 Mw"/>
<item value="inf" color="#471265" alpha="255" label="6.8 – 6.81 Mw"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>