"""What is drawn over the colours: sources, sediment contours, outlines and towns, each with its attributes."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from geohaz.io.manifest import THICKNESS_FILE
from geohaz.render.web.packing import Json

if TYPE_CHECKING:
    from geohaz.render.content import Content, SourceView

SOURCE_BYTES = 1_000_000
_TOWN_BYTES = 300_000
_MOST_VERTICES = 20_000  # of one layer; it is simplified until it has no more, or only corners are left
_OUTLINE_BYTES = 750_000
_SOURCE_LAYERS = {
    "zone": "Source zones",
    "grid": "Gridded sources",
    "fault": "Faults",
    "point": "Point sources",
}


def carried_overlays(content: "Content") -> tuple[list[Json], list[str]]:
    """The layers that have something in them, from the bottom up, and a sentence on each thing left out."""
    layers: list[Json] = []
    omissions: list[str] = []

    def fitting(what: str, features: Iterable[Json], count: int, most_bytes: int, which: str) -> list[Json]:
        chosen = []
        for feature in features:
            most_bytes -= len(json.dumps(feature, separators=(",", ":")).replace("<", "\\u003c"))
            if most_bytes < 0:
                omissions.append(f"Of {count:,} {what}, only the {which} {len(chosen):,} are drawn.")
                break
            chosen.append(feature)
        return chosen

    def add(kind: str, title: str, features: list[Json]) -> None:
        if features:
            layers.append({"kind": kind, "title": title, "features": features})

    counties = _drawn([county.geometry for county in content.counties])
    named = (
        {"name": f"{county.name}, {county.state}", **shape}
        for county, shape in zip(content.counties, counties, strict=True)
    )
    add("county", "Counties", fitting("counties", named, len(content.counties), _OUTLINE_BYTES, "first"))
    states = zip(content.states, _drawn([state.geometry for state in content.states]), strict=True)
    add("state", "States", [{"name": state.name, **shape} for state, shape in states])
    if content.region:
        add(
            "region",
            "Mapped region",
            [{"name": content.manifest.region, **next(iter(_drawn([content.region])))}],
        )
    for picture in content.extras:
        if picture.file == THICKNESS_FILE:
            contours = content.contours(picture)
            shapes = zip(contours, _drawn([lines for _, lines in contours]), strict=True)
            add(
                "contour",
                "Sediment contours",
                [{"name": f"{m:,.10g} m", **shape} for (m, _), shape in shapes],
            )

    distances = shapely.distance(
        [s.geometry for s in content.sources], shapely.box(*content.manifest.grid.edges)
    )
    nearest = [content.sources[i] for i in np.argsort(distances, kind="stable")]
    described = map(_described, nearest, _drawn([source.geometry for source in nearest]))
    sources = fitting("sources", described, len(nearest), SOURCE_BYTES, "nearest")
    for kind, title in _SOURCE_LAYERS.items():
        add(kind, title, [source for source in sources if source["kind"] == kind])

    towns = (
        {
            "name": town.name,
            "attributes": [["State", town.state], ["Population", f"{town.population:,}"]],
            "parts": [[round(town.geometry.x, 4), round(town.geometry.y, 4)]],
        }
        for town in content.towns
    )
    add("town", "Towns", fitting("towns", towns, len(content.towns), _TOWN_BYTES, "largest"))
    return layers, omissions


def _described(source: "SourceView", shape: Json) -> Json:
    stated = [
        [str(key), f"{value:.10g}" if isinstance(value, float) else str(value)]
        for key, value in source.attributes.items()
        if value is not None and not (isinstance(value, float) and math.isnan(value))
    ]
    attributes = [["Layer", source.layer], *stated]
    return {
        "kind": source.kind,
        "name": source.name,
        "summary": source.summary,
        "attributes": attributes,
    } | shape


def _drawn(shapes: Sequence[shapely.Geometry]) -> Iterable[Json]:
    """Each shape's rings, lines or points, as flat lists of longitude and latitude."""
    simple = np.array(shapes, dtype=object)
    for tolerance_deg in 0.0005 * 2.0 ** np.arange(9):
        if shapely.get_num_coordinates(simple).sum() <= _MOST_VERTICES:
            break
        simple = shapely.simplify(np.array(shapes, dtype=object), tolerance_deg)
    for shape in simple:
        area = bool(shapely.get_dimensions(shape) == 2)
        parts = shapely.get_rings(shapely.get_parts(shape)) if area else shapely.get_parts(shape)
        yield {
            "area": area,
            "parts": [shapely.get_coordinates(part).round(4).ravel().tolist() for part in parts],
        }
