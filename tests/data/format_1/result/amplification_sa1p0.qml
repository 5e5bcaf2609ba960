<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="2.41" classificationMax="2.48">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="2.41" maximumValue="2.48">
<item value="2.42" color="#fde724" alpha="255" label="2.41 – 2.42"/>
<item value="2.43" color="#95d73f" alpha="255" label="2.42 – 2.43"/>
<item value="2.44" color="#3bba75" alpha="255" label="2.43 – 2.44"/>
<item value="2.45" color="#1f968b" alpha="255" label="2.44 – 2.45"/>
<item value="2.46" color="#2d6f8e" alpha="255" label="2.45 – 2.46"/>
<item value="2.47" color="#3f4587" alpha="255" label="2.46 – 2.47"/>
<item value="inf" color="#471265" alpha="255" label="2.47 – 2.48"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>