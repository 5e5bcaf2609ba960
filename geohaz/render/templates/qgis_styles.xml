{# The inside of a style, the same in a sidecar file, the GeoPackage and the project. #}
{% macro symbol(name, type, class, options) %}
<symbol name="{{ name }}" type="{{ type }}" alpha="1" clip_to_extent="1">
<layer class="{{ class }}" enabled="1" pass="0" locked="0"><Option type="Map">
{% for key, value in options.items() %}<Option type="QString" name="{{ key }}" value="{{ value }}"/>{% endfor %}
</Option></layer></symbol>
{% endmacro %}

{% macro single(type, class, options) %}
<renderer-v2 type="singleSymbol"><symbols>{{ symbol(0, type, class, options) }}</symbols></renderer-v2>
{% endmacro %}

{# An unfilled polygon, so that the map shows through. #}
{% macro outline(colour, width_mm, dashes="solid") %}
{{ single("fill", "SimpleFill", {"style": "no", "outline_color": colour, "outline_width": width_mm, "outline_style": dashes}) }}
{% endmacro %}

{% macro labels(field, size_pt, placement) %}
<labeling type="simple"><settings>
<text-style fieldName="{{ field }}" isExpression="0" allowHtml="0" fontSize="{{ size_pt }}" fontSizeUnit="Point" textColor="20,20,20,255" textOpacity="1">
<text-buffer bufferDraw="1" bufferSize="0.6" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.85"/>
</text-style>
<text-format/>
<placement placement="{{ placement }}" placementFlags="9" dist="{{ 0 if placement == 2 else 1 }}" distUnits="MM" priority="{{ 3 if placement == 2 else 7 }}"/>
<rendering drawLabels="1" obstacle="0" minFeatureSize="{{ 15 if placement == 2 else 0 }}"/>
</settings></labeling>
{% endmacro %}

{% macro style(layer) %}
{% set classes = layer.classes %}
{% if layer.style == "raster" %}
<pipe>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="{{ classes.edges[0] }}" classificationMax="{{ classes.edges[-1] }}">
<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="{{ classes.edges[0] }}" maximumValue="{{ classes.edges[-1] }}">
{% for label in classes.labels %}
<item value="{{ 'inf' if loop.last else classes.edges[loop.index] }}" color="{{ classes.colours[loop.index0] }}" alpha="255" label="{{ label }}"/>
{% endfor %}
</colorrampshader></rastershader>
</rasterrenderer>
</pipe>
{% elif layer.style == "cells" %}
<renderer-v2 type="graduatedSymbol" attr="weighted_rate_per_yr" graduatedMethod="GraduatedColor">
<ranges>
{% for label in classes.labels %}
<range lower="{{ classes.edges[loop.index0] }}" upper="{{ classes.edges[loop.index] }}" symbol="{{ loop.index0 }}" label="{{ label }}" render="true"/>
{% endfor %}
</ranges>
<symbols>
{% for colour in classes.colours %}
{{ symbol(loop.index0, "marker", "SimpleMarker", {"name": "square", "color": colour, "size": 1.6, "outline_style": "no"}) }}
{% endfor %}
</symbols>
</renderer-v2>
{% elif layer.style == "contour" %}
{{ single("line", "SimpleLine", {"line_color": "50,50,50,200", "line_width": 0.15}) }}
{{ labels("label", 7, 2) }}
{% elif layer.style == "town" %}
{{ single("marker", "SimpleMarker", {"name": "circle", "color": "0,0,0,255", "outline_color": "255,255,255,255", "size": 1.6}) }}
{{ labels("name", 8, 0) }}
{% elif layer.style == "point" %}
{{ single("marker", "SimpleMarker", {"name": "triangle", "color": "193,18,31,255", "outline_style": "no", "size": 1.8}) }}
{% elif layer.style == "fault" %}
{{ single("line", "SimpleLine", {"line_color": "193,18,31,255", "line_width": 0.6}) }}
{% elif layer.style == "zone" %}
{{ outline("31,95,168,255", 0.35) }}
{% elif layer.style == "grid" %}
{{ outline("46,125,79,255", 0.35, "dash") }}
{% elif layer.style == "state" %}
{{ outline("34,34,34,255", 0.4) }}
{% elif layer.style == "county" %}
{{ outline("119,119,119,160", 0.1) }}
{% endif %}
{% endmacro %}
