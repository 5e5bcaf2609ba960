<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.24" classificationMax="0.35">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.24" maximumValue="0.35">
<item value="0.25" color="#fbfcbf" alpha="255" label="0.24 – 0.25 g"/>
<item value="0.26" color="#fdd597" alpha="255" label="0.25 – 0.26 g"/>
<item value="0.27" color="#fead77" alpha="255" label="0.26 – 0.27 g"/>
<item value="0.28" color="#fa8561" alpha="255" label="0.27 – 0.28 g"/>
<item value="0.29" color="#ee5e5e" alpha="255" label="0.28 – 0.29 g"/>
<item value="0.3" color="#d4436d" alpha="255" label="0.29 – 0.3 g"/>
<item value="0.31" color="#b23579" alpha="255" label="0.3 – 0.31 g"/>
<item value="0.32" color="#8d2980" alpha="255" label="0.31 – 0.32 g"/>
<item value="0.33" color="#6b1c80" alpha="255" label="0.32 – 0.33 g"/>
<item value="0.34" color="#491177" alpha="255" label="0.33 – 0.34 g"/>
<item value="inf" color="#251155" alpha="255" label="0.34 – 0.35 g"/>
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>

</qgis>