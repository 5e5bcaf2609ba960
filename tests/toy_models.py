"""Small models written as ordinary layer files."""

import json

import shapely

GR = {"recurrence": "gutenberg-richter", "a_value": 3.0, "b_value": 1.0, "min_mag": 5.0, "max_mag": 7.0}
KINDS = {"Polygon": "area", "Point": "point", "LineString": "fault"}


def write_layer(path, features):
    """`features` are (shapely geometry, attributes) pairs."""
    content = [
        {"type": "Feature", "properties": attributes, "geometry": shapely.geometry.mapping(shape)}
        for shape, attributes in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": content}), encoding="utf-8")


def write_model(folder, layers, gmms='{ name = "campbell2003" }', extra=""):
    """`layers` maps a name to its features. `extra` is more TOML."""
    folder.mkdir(parents=True, exist_ok=True)
    text = f"format_version = 1\n[ground_motion.all]\nmodels = [{gmms}]\n"
    for name, features in layers.items():
        write_layer(folder / f"{name}.geojson", features)
        kind = KINDS[features[0][0].geom_type.removeprefix("Multi")]
        text += f'[sources.{name}]\nfile = "{name}.geojson"\ntype = "{kind}"\n'
    (folder / "model.toml").write_text(text + extra, encoding="utf-8")
    return folder
