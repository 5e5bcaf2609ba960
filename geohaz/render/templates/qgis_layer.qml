{% from "qgis_styles.xml" import style %}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="{{ (layer.style in ('contour', 'town')) | int }}">
{{ style(layer) }}
</qgis>
