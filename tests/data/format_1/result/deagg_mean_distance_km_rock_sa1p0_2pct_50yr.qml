<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="10.0" classificationMax="20.0">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="10.0" maximumValue="20.0">
<item value="11.0" color="#fde724" alpha="255" label="10 – 11 km"/>
<item value="12.0" color="#b8dd29" alpha="255" label="11 – 12 km"/>
<item value="13.0" color="#74cf53" alpha="255" label="12 – 13 km"/>
<item value="14.0" color="#3bba75" alpha="255" label="13 – 14 km"/>
<item value="15.0" color="#22a286" alpha="255" label="14 – 15 km"/>
<item value="16.0" color="#23898c" alpha="255" label="15 – 16 km"/>
<item value="17.0" color="#2d6f8e" alpha="255" label="16 – 17 km"/>
<item value="18.0" color="#39548a" alpha="255" label="17 – 18 km"/>
<item value="19.0" color="#443580" alpha="255" label="18 – 19 km"/>
<item value="inf" color="#471265" alpha="255" label="19 – 20 km"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>