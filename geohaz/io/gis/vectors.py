"""Features of any vector layer, in longitude and latitude.

A projected edge gains vertices until it is within 20 m of the edge as drawn. An edge runs the short way round the
globe, and parts that were cut at 180° are joined.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geohaz.core.arrays import Floats
from geohaz.core.errors import GeohazError, warn
from geohaz.core.sphere import unit_vectors
from geohaz.io.gis.crs import ToLonLat, check_not_degrees, on_earth
from geohaz.io.gis.layer import Kind, frame_layer, read_layer
from geohaz.io.gis.points import is_table, range_problem, read_points
from geohaz.io.reading import how_to_state, say_read
from geohaz.io.tables.table import raise_problems

_SHAPEFILE_LETTERS = 10


@dataclass(frozen=True)
class Feature:
    label: str
    """How to name it in a message: `feature 3 ("Zone 7")`."""
    geometry: Any
    """A shapely geometry in WGS84 degrees, or None. Longitudes are continuous, and may pass 180."""
    attributes: dict[str, object]
    """By lower-case name, without nulls and blanks."""


def read_features(
    path: str | Path,
    *,
    layer: str | None = None,
    crs: str | None = None,
    kind: Kind | None = None,
    frame: Any = None,
) -> list[Feature]:
    """Read a vector layer, or a table of points. Raises the problems of all its features at once."""
    features, problems = read_features_and_problems(Path(path), layer, crs, kind, frame)
    raise_problems(problems)
    return features


def read_features_and_problems(
    path: Path,
    layer: str | None,
    crs: str | None,
    kind: Kind | None = None,
    frame: Any = None,
    keep_z: bool = False,
) -> tuple[list[Feature], dict[int, str]]:
    """Every feature, and a message (by index) for each whose geometry is None because it is unreadable.

    A `frame` is read in place of the file, under its name. With `keep_z`, points and lines keep their Z as it stands.
    """
    if frame is None and is_table(path):
        points = read_points(path, crs=crs, crs_flag=None)
        table = points.table
        say_read(path, points.taken)
        rows = _attributes(path, table.extra, len(table))
        places = shapely.points(points.lon, points.lat)
        places[list(points.problems)] = None
        return [
            Feature(_label(f"{table.row_word} {line}", row), point, row)
            for line, point, row in zip(table.lines, places, rows, strict=True)
        ], points.problems
    source = read_layer(path, layer, crs, kind) if frame is None else frame_layer(frame, path, crs)
    rows = _attributes(path, source.fields, len(source.geometries))
    labels = [_label(f"feature {number}", row) for number, row in enumerate(rows, 1)]
    problems = dict(source.problems)
    transform = None if isinstance(source.system, str) else ToLonLat(source.crs, path)
    shapes = np.array(source.geometries, dtype=object)
    shapes = shapes if keep_z else shapely.force_2d(shapes)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    lon, lat = xy.T
    if transform:
        check_not_degrees(source.crs, lon, lat, path)
        lon, lat = transform(lon, lat)
    for vertex in np.flatnonzero(transform.impossible(lon, lat) if transform else ~on_earth(lon, lat))[::-1]:
        x, y = xy[vertex]
        swapped = source.crs.is_geographic and "swapped" in range_problem(x, y)
        problems[int(owner[vertex])] = f'{x:.10g}, {y:.10g} cannot be in "{source.crs.name}". ' + (
            "Longitude and latitude may be swapped."
            if swapped
            else f"If the layer is in another, {how_to_state()}."
        )
    unmoved = np.array_equal(xy, np.column_stack([lon, lat]))
    # Points need nothing but the transformation, and a layer may hold very many.
    is_point = (shapely.get_type_id(shapes)[owner] == shapely.GeometryType.POINT) & (not keep_z)
    placed = dict(zip(owner[is_point].tolist(), shapely.points(lon[is_point], lat[is_point]), strict=True))
    features = []
    for index, (label, geometry, row) in enumerate(zip(labels, shapes, rows, strict=True)):
        if index in placed or geometry is None or geometry.is_empty or index in problems:
            features.append(Feature(label, None if index in problems else placed.get(index), row))
            continue
        try:
            moved = to_lon_lat(geometry, None if unmoved else transform, f"{path}, {label}")
            features.append(Feature(label, moved, row))
        except (ValueError, shapely.errors.ShapelyError) as error:
            problems[index] = str(error)
            features.append(Feature(label, None, row))
    return features, {index: f"{path}, {labels[index]}: {reason}" for index, reason in problems.items()}


def match_field(key: str, known: Iterable[str]) -> str | None:
    """The known name that a field stands for, allowing for a shapefile's ten letters.

    None if there is none, or if the ten letters begin more than one.
    """
    key = key.strip().lower()
    names = {name.lower(): name for name in known}
    if key in names:
        return names[key]
    matches = [name for lower, name in names.items() if lower[:_SHAPEFILE_LETTERS] == key]
    return matches[0] if len(matches) == 1 else None


def _attributes(path: Path, fields: Mapping[str, list[Any]], count: int) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = [{} for _ in range(count)]
    for heading, values in fields.items():
        key = heading.strip().lower()
        for number, (row, value) in enumerate(zip(rows, values, strict=True), 1):
            if value not in ("", []) and row.setdefault(key, value) != value:
                raise GeohazError(
                    f'{path}, feature {number}: has two fields named "{key}", with the values '
                    f"{row[key]!r} and {value!r}. Remove one."
                )
    return rows


def _label(place: str, attributes: Mapping[str, object]) -> str:
    name = attributes.get("name", attributes.get("id"))
    return place if name is None else f'{place} ("{name}")'


_TOLERANCE_RAD = 20 / 6_371_000
_MOST_HALVINGS = 12


def to_lon_lat(geometry: Any, transform: ToLonLat | None, where: str) -> Any:
    """A valid geometry with continuous longitudes; `ValueError`, with the reason and cure, otherwise.

    `transform` is None for a geometry that is in WGS84 degrees already.
    """
    moved = _move(geometry, transform)
    if transform is None or transform.crs.is_geographic:
        rings = shapely.get_rings(shapely.get_parts(geometry))
        steps = [np.abs(np.diff(shapely.get_coordinates(ring)[:, 0])) for ring in rings]
        if any(((step > 180) & (step < 330)).any() for step in steps):
            warn(
                f"{where}: an edge spans over 180° of longitude, and was taken the short way, across the "
                "antimeridian. Add a vertex to it to show which way it runs."
            )
    if moved.geom_type == "GeometryCollection":
        return shapely.GeometryCollection([_repair(part, where) for part in moved.geoms])
    return _repair(moved, where)


def _move(geometry: Any, transform: ToLonLat | None) -> Any:
    kind = geometry.geom_type
    if kind == "Polygon":
        rings = [
            _path(shapely.get_coordinates(ring), transform, True) for ring in shapely.get_rings(geometry)
        ]
        if any(abs(ring[0, 0] - ring[-1, 0]) > 180 for ring in rings):
            raise ValueError("goes round a pole. Split it in two along a meridian.")
        middle = (rings[0][:, 0].min() + rings[0][:, 0].max()) / 2
        return shapely.Polygon(rings[0], [ring + _turns(ring[0, 0], middle) for ring in rings[1:]])
    if kind in ("Point", "LineString"):
        path = _path(shapely.get_coordinates(geometry, include_z=geometry.has_z), transform, False)
        return shapely.Point(path[0]) if kind == "Point" else shapely.LineString(path)
    parts = [_move(part, transform) for part in geometry.geoms if not part.is_empty]
    # Parts that were cut at the antimeridian come together again.
    middles = [(part.bounds[0] + part.bounds[2]) / 2 for part in parts]
    shifts = (np.append(_turns(middle, middles[0]), 0.0) for middle in middles)  # a Z may be NaN
    return type(geometry)(
        [
            shapely.transform(part, shift.__add__, include_z=True)
            for part, shift in zip(parts, shifts, strict=True)
        ]
    )


def _turns(lon: float, near: float) -> Floats:
    """The shift, in whole turns, that brings a longitude closest to another."""
    return np.array([360.0 * round((near - lon) / 360), 0.0])


def _path(vertices: Floats, transform: ToLonLat | None, is_ring: bool) -> Floats:
    """Vertices in degrees, with any Z. An edge drawn in a projection is halved until it is within the tolerance.

    A polygon's edge is then taken as straight in degrees, and a line's as a great circle.
    """
    for halving in range(1, _MOST_HALVINGS + 1):
        xy = vertices[:, :2]
        path = _unwrap(xy if transform is None else np.column_stack(transform(*xy.T)))
        if transform is None or transform.crs.is_geographic or halving == _MOST_HALVINGS:
            break
        # Quarter points too: an edge across the equator strays in an S, which is true at its middle.
        strays = np.zeros(len(xy) - 1, dtype=bool)
        for share in (0.25, 0.5, 0.75):
            drawn = np.column_stack(transform(*(xy[:-1] + share * np.diff(xy, axis=0)).T))
            strays |= _offset_rad(path, drawn, is_ring) > _TOLERANCE_RAD
        if not strays.any():
            break
        middles = (vertices[:-1] + vertices[1:]) / 2
        vertices = np.insert(vertices, np.flatnonzero(strays) + 1, middles[strays], axis=0)
    return np.column_stack([path, vertices[:, 2:]])


def _unwrap(path: Floats) -> Floats:
    """Take each edge the short way round, except one that spans the whole globe."""
    steps = np.diff(path[:, 0])
    turns = np.where(np.abs(steps) > 180, -np.sign(steps), 0)
    if not turns.any() or (np.abs(steps[turns != 0]) == 360).all():
        return path
    lon = path[:, 0] + 360 * np.concatenate([[0], np.cumsum(turns)])
    return np.column_stack([lon + (360 if lon.min() < -180 else 0), path[:, 1]])


def _offset_rad(path: Floats, points: Floats, is_ring: bool) -> Floats:
    """The distance of each point from its edge of the path."""
    if is_ring:
        edge, offset = np.diff(path, axis=0), points - path[:-1]
        offset[:, 0] = (offset[:, 0] + 180) % 360 - 180
        shrink = np.cos(np.radians(points[:, 1]))
        area = np.radians(edge[:, 0] * offset[:, 1] - edge[:, 1] * offset[:, 0]) * shrink
        length = np.hypot(edge[:, 0] * shrink, edge[:, 1])
    else:
        normal = np.cross(unit_vectors(*path[:-1].T), unit_vectors(*path[1:].T))
        area, length = (normal * unit_vectors(*points.T)).sum(axis=1), np.linalg.norm(normal, axis=1)
    return np.asarray(np.abs(area) / np.maximum(length, 1e-9))


def _repair(geometry: Any, where: str) -> Any:
    """Mend a polygon if the even-odd rule and the union of its loops agree on what is inside."""
    if geometry.geom_type not in ("Polygon", "MultiPolygon") or geometry.is_valid:
        return geometry
    reason = shapely.is_valid_reason(geometry)
    united = shapely.make_valid(geometry, method="structure", keep_collapsed=False)
    if united.area == 0:
        raise ValueError("encloses no area. Draw it again.")
    parts = shapely.get_parts(geometry)
    if abs(shapely.make_valid(geometry, method="linework").area - united.area) > 1e-4 * united.area or any(
        not shapely.make_valid(shapely.Polygon(part.exterior)).intersects(hole)
        for part in parts
        for hole in part.interiors
    ):
        raise ValueError(
            f"overlaps itself, so its inside is not clear ({reason}). Mend it with Check Validity in QGIS."
        )
    if not shapely.is_valid(parts).all():  # otherwise its parts only shared an edge
        warn(
            f"{where}: its outline crosses itself ({reason}). All that it encloses was kept; check its shape."
        )
    return united
