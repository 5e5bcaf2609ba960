<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="6.38" classificationMax="6.62">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="6.38" maximumValue="6.62">
<item value="6.4" color="#fde724" alpha="255" label="6.38 – 6.4 Mw"/>
<item value="6.42" color="#c5df21" alpha="255" label="6.4 – 6.42 Mw"/>
<item value="6.44" color="#8cd544" alpha="255" label="6.42 – 6.44 Mw"/>
<item value="6.46" color="#59c664" alpha="255" label="6.44 – 6.46 Mw"/>
<item value="6.48" color="#32b37a" alpha="255" label="6.46 – 6.48 Mw"/>
<item value="6.5" color="#21a087" alpha="255" label="6.48 – 6.5 Mw"/>
<item value="6.52" color="#228c8c" alpha="255" label="6.5 – 6.52 Mw"/>
<item value="6.54" color="#2a768e" alpha="255" label="6.52 – 6.54 Mw"/>
<item value="6.56" color="#34608d" alpha="255" label="6.54 – 6.56 Mw"/>
<item value="6.58" color="#3d4988" alpha="255" label="6.56 – 6.58 Mw"/>
<item value="6.6" color="#452f7d" alpha="255" label="6.58 – 6.6 Mw"/>
<item value="inf" color="#471265" alpha="255" label="6.6 – 6.62 Mw"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>