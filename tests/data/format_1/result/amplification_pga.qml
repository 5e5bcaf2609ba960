<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.3" classificationMax="1.7">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="1.3" maximumValue="1.7">
<item value="1.35" color="#fde724" alpha="255" label="1.3 – 1.35"/>
<item value="1.4" color="#a4da36" alpha="255" label="1.35 – 1.4"/>
<item value="1.45" color="#52c467" alpha="255" label="1.4 – 1.45"/>
<item value="1.5" color="#22a584" alpha="255" label="1.45 – 1.5"/>
<item value="1.55" color="#24868d" alpha="255" label="1.5 – 1.55"/>
<item value="1.6" color="#32648d" alpha="255" label="1.55 – 1.6"/>
<item value="1.65" color="#413e84" alpha="255" label="1.6 – 1.65"/>
<item value="inf" color="#471265" alpha="255" label="1.65 – 1.7"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>