<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="200.0" classificationMax="400.0">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="200.0" maximumValue="400.0">
<item value="220.0" color="#fde724" alpha="255" label="200 – 220 m"/>
<item value="240.0" color="#b8dd29" alpha="255" label="220 – 240 m"/>
<item value="260.0" color="#74cf53" alpha="255" label="240 – 260 m"/>
<item value="280.0" color="#3bba75" alpha="255" label="260 – 280 m"/>
<item value="300.0" color="#22a286" alpha="255" label="280 – 300 m"/>
<item value="320.0" color="#23898c" alpha="255" label="300 – 320 m"/>
<item value="340.0" color="#2d6f8e" alpha="255" label="320 – 340 m"/>
<item value="360.0" color="#39548a" alpha="255" label="340 – 360 m"/>
<item value="380.0" color="#443580" alpha="255" label="360 – 380 m"/>
<item value="inf" color="#471265" alpha="255" label="380 – 400 m"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>