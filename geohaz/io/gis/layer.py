"""One layer of a vector file as it is stored: its own coordinates, headings and CRS."""

import json
import math
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import shapely

from geohaz.core.errors import GeohazError, warn
from geohaz.io.gis.crs import choose_crs, parse_crs
from geohaz.io.gis.kml import Placemark, read_gpx, read_kml
from geohaz.io.local import OFFLINE, check_self_contained, check_size, local_path, read_bytes, unreadable
from geohaz.io.reading import chosen, how_to_choose, quoted, say_read
from geohaz.io.text import read_text

if TYPE_CHECKING:
    from pyproj import CRS

Kind: TypeAlias = Literal["point", "line", "polygon"]

_GEOJSON_TYPES = re.compile(r"Feature(Collection)?|(Multi)?(Point|LineString|Polygon)|GeometryCollection")
_LON_LAT = ("EPSG:4326", "urn:ogc:def:crs:OGC:1.3:CRS84")
_ZIPPED_LAYERS = (".shp", ".gpkg", ".gdb", ".tab", ".mif", ".fgb", ".gml", ".geojson")


@dataclass(frozen=True)
class GisLayer:
    geometries: list[Any]
    """A shapely geometry or None for each feature. Points and lines keep their Z."""
    fields: dict[str, list[Any]]
    """Plain Python values, with "" where there is none."""
    system: "CRS | str"
    """Its CRS, or just the name that it gives to WGS84 longitude and latitude."""
    problems: dict[int, str]
    """Why a feature's geometry could not be read, by index."""

    @cached_property
    def crs(self) -> "CRS":
        return parse_crs(self.system, "") if isinstance(self.system, str) else self.system


def read_layer(
    path: Path, layer: str | None = None, crs: object = None, kind: Kind | None = "point"
) -> GisLayer:
    """Read a vector layer. `crs` replaces the one that the file declares.

    Of several layers or folders, those that cannot hold the `kind` of shape are passed over.
    """
    check_size(local_path(path))
    suffix, is_file = path.suffix.lower(), local_path(path).is_file()
    head = (
        read_bytes(path, 4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n\x1e")
        if is_file
        else b""
    )
    if is_file and (suffix == ".geojson" or head.startswith(b"{")) and (source := _read_geojson(path, crs)):
        return source
    layer = layer or chosen(path, "layer")
    root = re.match(rb"(?s)(?:<[?!].*?>\s*)*<(?:\w+:)?(\w+)", head)
    markup = root[1].decode() if root else ""
    if suffix == ".gpx" or markup == "gpx":
        placemarks = read_gpx(path)
        if not layer:  # the vertices of lines are read as points only when asked for
            placemarks = [entry for entry in placemarks if not entry[0][0].endswith("_points")]
    elif suffix in (".kml", ".kmz") or markup == "kml" or _is_zipped_kml(path):
        placemarks = read_kml(path)
    else:
        return _read_with_gdal(path, layer, crs, kind)
    return _from_features(path, _pick_folders(path, placemarks, layer, kind), "EPSG:4326", crs)


def frame_layer(frame: Any, label: Path, crs: object = None) -> GisLayer:
    """A GeoDataFrame or a GeoSeries as a file's layer would be read. Messages call it by `label`."""
    if not hasattr(frame, "geom_type") or not hasattr(frame, "crs"):
        raise GeohazError(f"{label}: is a {type(frame).__name__} with no geometry. Give a GeoDataFrame.")
    if frame.crs is None and crs is None:
        raise GeohazError(
            f"{label}: has no CRS. Give it one with set_crs(). Longitude and latitude are EPSG:4326."
        )
    return GisLayer(
        geometries=list(frame.geometry.array),
        fields=dict(frame_columns(frame, label)),
        system=choose_crs(frame.crs, crs, label),
        problems={},
    )


def frame_columns(frame: Any, label: Path) -> list[tuple[str, list[Any]]]:
    """The headings and plain cells of a frame, less its geometry. An index with a name is a column too."""
    table = frame if hasattr(frame, "columns") else frame.to_frame()
    if len(twice := table.columns[table.columns.duplicated()]):
        raise GeohazError(f'{label}: has two columns headed "{twice[0]}". Rename one.')
    named = [name for name in table.index.names if name is not None and name not in table.columns]
    table = table.reset_index(named) if named else table
    columns = []
    for heading, column in table.items():
        if column.dtype.name != "geometry":
            cells = _plain_values(column.to_numpy(None if column.dtype == np.float32 else object))
            blanks = column.isna()
            columns.append(
                (str(heading), ["" if blank else cell for cell, blank in zip(cells, blanks, strict=True)])
            )
    return columns


def _is_zipped_kml(path: Path) -> bool:
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        return False
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return any(name.lower().endswith(".kml") for name in archive.namelist()) and not _sources(path)
    return False


def _read_geojson(path: Path, crs: object) -> GisLayer | None:
    """GeoJSON without GDAL, which would fetch a linked CRS and turn a field of mixed types into text.

    Returns None for the other kinds of JSON.
    """
    text = read_text(path)
    try:
        try:
            document = json.loads(text, strict=False)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" and not text.startswith("\x1e"):
                raise
            try:
                records = [json.loads(line.strip("\x1e")) for line in text.split("\n") if line.strip()]
            except json.JSONDecodeError:
                raise error from None
            document = {"type": "FeatureCollection", "features": records}
    except (ValueError, RecursionError) as error:
        raise GeohazError(f"{path}: is not valid JSON ({error}). Mend it, or export it again.") from None
    kind = str(document.get("type")) if isinstance(document, dict) else ""
    if not _GEOJSON_TYPES.fullmatch(kind) or "coordRefSys" in document:
        return None
    if kind == "FeatureCollection":
        features = document.get("features")
    else:
        features = [document if kind == "Feature" else {"geometry": document}]
    if not isinstance(features, list) or not all(
        isinstance(feature, dict) and isinstance(feature.get("properties") or {}, dict)
        for feature in features
    ):
        raise GeohazError(f'{path}: "features" is not a list of GeoJSON features. Export it again.')
    declared = _geojson_crs(document["crs"]) if document.get("crs") else None if crs else "EPSG:4326"
    return _from_features(path, features, declared, crs)


def _from_features(path: Path, features: list[dict[str, Any]], declared: str | None, crs: object) -> GisLayer:
    geometries: list[Any] = [None] * len(features)
    fields: dict[str, list[Any]] = {}
    problems = {}
    for index, feature in enumerate(features):
        for key, value in (feature.get("properties") or {}).items():
            if key not in fields:
                fields[key] = [""] * len(features)
            fields[key][index] = _plain_value(value)
        try:
            if geometry := feature.get("geometry"):
                geometries[index] = _shape(geometry)
        except Exception as error:  # shapely raises whatever a malformed geometry leads to
            problems[index] = f"its geometry cannot be read ({str(error).strip()}). Draw it again."
    system = declared if crs is None and declared in _LON_LAT else None
    return GisLayer(geometries, fields, system or choose_crs(declared, crs, path), problems)


def _shape(geometry: dict[str, Any]) -> Any:
    if geometry["type"] == "GeometryCollection":
        return shapely.GeometryCollection([_shape(part) for part in geometry["geometries"]])
    positions = _positions(geometry["coordinates"], "Polygon" not in geometry["type"])
    return shapely.geometry.shape({"type": geometry["type"], "coordinates": positions})


def _positions(coordinates: list[Any], with_z: bool) -> list[Any]:
    """Each with x and y, and if asked a Z that is NaN where the file has none."""
    if coordinates and isinstance(coordinates[0], list):
        return [_positions(part, with_z) for part in coordinates]
    if not with_z or len(coordinates) < 2:
        return coordinates[:2]
    return [*coordinates[:2], next((z for z in coordinates[2:3] if isinstance(z, int | float)), math.nan)]


def _geojson_crs(member: Any) -> str | None:
    properties = member.get("properties") if isinstance(member, dict) else {"name": member}
    if not isinstance(properties, dict):
        return None
    return f"EPSG:{properties['code']}" if "code" in properties else properties.get("name")


def _plain_values(column: Any) -> list[Any]:
    # Through text, so that a single-precision 0.1 stays 0.1.
    values = (column.astype(str).astype(float) if column.dtype == np.float32 else column).tolist()
    return [_plain_value(value) for value in values]


def _plain_value(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, str):
        return value.strip()
    return value if isinstance(value, int | float | list | dict) else str(value)


@contextmanager
def _offline_gdal(path: Path) -> Iterator[Any]:
    import pyogrio
    import pyogrio.raw

    before = {key: pyogrio.get_gdal_config_option(key) for key in OFFLINE}
    pyogrio.set_gdal_config_options(OFFLINE)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield pyogrio
    except UnicodeDecodeError:
        raise GeohazError(
            f"{path}: its text is not in the encoding it declares. Export it as UTF-8."
        ) from None
    except (RuntimeError, ValueError, OSError) as error:
        raise unreadable(path, "vector layer", str(error).split("; It might help")[0]) from None
    finally:
        pyogrio.set_gdal_config_options(before)
    for warning in caught:
        if warning.category is RuntimeWarning and not re.search(
            "winding order|closed ring|Configuration option", str(warning.message)
        ):
            warn(f"{path}: {warning.message}")


def _read_with_gdal(path: Path, layer: str | None, crs: object, kind: Kind | None) -> GisLayer:
    suffixes = {file.suffix.lower() for file in check_self_contained(path)}
    if path.suffix.lower() == ".shp" and (lost := sorted({".dbf", ".shx"} - suffixes)):
        raise GeohazError(f"{path}: its {' and '.join(lost)} is missing. Copy all of the shapefile's files.")
    with _offline_gdal(path) as pyogrio:
        layers = [
            (str(name), source, shape)
            for source in _sources(path)
            for name, shape in pyogrio.list_layers(source)
        ]
        name, source = _pick_layer(path, layers, layer, kind)
        meta, ids, wkb, columns = pyogrio.raw.read(
            source, layer=name, datetime_as_string=True, return_fids=True
        )
    if wkb is None:
        raise GeohazError(f'{path}: the layer "{name}" has no geometry. Name a layer that has.')
    geometries = shapely.from_wkb(wkb, on_invalid="fix").tolist()
    problems = {
        index: "its geometry cannot be read. Draw it again."
        for index in range(len(ids))
        if geometries[index] is None and wkb[index] is not None
    }
    fields = {}
    for key, dtype, column in zip(meta["fields"], meta["dtypes"], columns, strict=True):
        values = _plain_values(column)
        if column.dtype.kind == "f" and dtype.startswith(("int", "bool")):  # widened to hold nulls
            values = [value if value == "" else (bool if dtype == "bool" else int)(value) for value in values]
        fields[str(key)] = values
    return GisLayer(geometries, fields, choose_crs(meta["crs"], crs, path), problems)


def _sources(path: Path) -> list[str]:
    """What to hand to GDAL: the file, or each data set in a zip, at whatever depth."""
    file = local_path(path)
    if "!" in str(file):  # pyogrio would open what follows it instead
        raise GeohazError(f'{path}: a vector file cannot be read from a path with "!" in it. Rename it.')
    if path.suffix.lower() != ".zip" or file.is_dir():
        return [str(file)]
    with zipfile.ZipFile(file) as archive:
        names = {re.sub(r"(?i)(\.gdb)/.*", r"\1", name) for name in archive.namelist()}
    return [
        f"/vsizip/{file}/{name}"
        for name in sorted(names)
        if name.lower().endswith(_ZIPPED_LAYERS) and not name.startswith("__MACOSX")
    ]


def _pick_layer(
    path: Path, layers: list[tuple[str, str, Any]], wanted: str | None, kind: Kind | None
) -> tuple[str, str]:
    spatial = [entry for entry in layers if entry[2] is not None]
    if not spatial:
        raise GeohazError(f"{path}: holds no layer with geometry. Export the layer again, as a GeoPackage.")
    names = [name for name, _, _ in spatial]
    named = _named(path, names, wanted) if wanted else names
    left = [entry for entry in spatial if entry[0] in named]
    left = [entry for entry in left if _may_hold(entry[2], kind)] or left
    if len(left) > 1:
        raise GeohazError(
            f"{path}: holds several layers ({quoted(names)}). Name one, with "
            f"{how_to_choose('layer', left[0][0])}, or export it to a file of its own."
        )
    name, source, _ = left[0]
    if others := [other for other in names if other != name]:
        say_read(path, [f'the layer "{name}"', f"and not {quoted(others)}"])
    return name, source


def _pick_folders(
    path: Path, placemarks: list[Placemark], wanted: str | None, kind: Kind | None
) -> list[dict[str, Any]]:
    """The features of the named folder, or of every folder that has the kind of shape."""
    if wanted:
        named = _named(path, [name for folders, _ in placemarks for name in folders], wanted)
        placemarks = [entry for entry in placemarks if named.intersection(entry[0])]
    present = dict.fromkeys(folders for folders, _ in placemarks)
    fitting = {
        folders
        for folders, feature in placemarks
        if _may_hold((feature["geometry"] or {}).get("type", ""), kind)
    } or set(present)
    if len(present) > 1:
        taken = [f"the features of {quoted([folders[-1] for folders in present if folders in fitting])}"]
        if passed := [folders[-1] for folders in present if folders not in fitting]:
            taken.append(f"and not of {quoted(passed)} (no {kind}s)")
        say_read(path, taken)
    if len(fitting) > 1:
        for folders, feature in placemarks:
            if "folder" not in map(str.lower, feature["properties"]):
                feature["properties"]["folder"] = folders[-1]
    return [feature for folders, feature in placemarks if folders in fitting]


def _named(path: Path, names: Collection[str], wanted: str) -> set[str]:
    """The layers or folders that a choice means. It may name several, with `|` between them."""
    words = [word.strip().lower() for word in (wanted, *wanted.split("|"))]
    if named := {wanted} & set(names) or {name for name in names if name.lower() in words}:
        return named
    cure = ""
    if chosen(path, "layer") == wanted:
        cure = f" If that is another file's layer, give {how_to_choose('FILE:layer', wanted)}."
    raise GeohazError(f'{path}: has no layer "{wanted}". Its layers are {quoted(names)}.{cure}')


def _may_hold(geometry_type: str, kind: Kind | None) -> bool:
    return bool(geometry_type) and bool(re.search(f"{kind or ''}|unknown|collection", geometry_type.lower()))
