"""The outline that a map is cut to."""

import os
from dataclasses import dataclass

import numpy as np
import shapely

from geohaz.arrays import Bools, Floats
from geohaz.errors import GeohazError
from geohaz.io.vectors import read_features


@dataclass(frozen=True)
class Region:
    name: str
    outline: shapely.Geometry

    def reaches(self, lon: Floats, lat: Floats, half_side_deg: float) -> Bools:
        """Whether the square around each coordinate touches the region."""
        west, _, east, _ = self.outline.bounds
        lon = lon + 360 * np.round(((west + east) / 2 - lon) / 360)
        squares = shapely.box(
            lon - half_side_deg, lat - half_side_deg, lon + half_side_deg, lat + half_side_deg
        )
        outline = shapely.from_wkb(self.outline.wkb)  # threads may not share a prepared geometry
        shapely.prepare(outline)
        return np.asarray(shapely.intersects(outline, squares))


def read_region(region: str | os.PathLike[str]) -> Region:
    """All the polygons of a layer, as one outline."""
    path = os.fspath(region)
    parts = shapely.get_parts([feature.geometry for feature in read_features(path) if feature.geometry])
    polygons = [part for part in parts if part.geom_type == "Polygon"]
    if not polygons:
        raise GeohazError(f"{path}: has no polygons. Give a layer with the outline of the area to map.")
    return Region(os.path.basename(path), joined(polygons))  # noqa: PTH119


def joined(polygons: list[shapely.Polygon]) -> shapely.Geometry:
    """One outline, with parts that were cut at the antimeridian brought together."""
    first = polygons[0].centroid.x
    turns = [round((first - polygon.centroid.x) / 360) for polygon in polygons]
    return shapely.union_all(
        [shapely.transform(p, np.array([360.0 * n, 0]).__add__) for p, n in zip(polygons, turns, strict=True)]
    )
