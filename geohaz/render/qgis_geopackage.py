"""A GeoPackage (OGC 12-128, version 1.2) of new tables in WGS84.

It is written with sqlite3, because importing pyogrio takes longer than all of a map's QGIS files do.
"""

import json
import sqlite3
import struct
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from rasterio.crs import CRS

_HEADER = b"GP\x00\x01" + struct.pack("<i", 4326)  # version 1, little-endian, no envelope
_SCHEMA = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
"""
RESERVED = ("fid", "geom")


@dataclass(frozen=True)
class Table:
    """No column may have a `RESERVED` name. A table with no `shapes` holds attributes alone."""

    name: str
    description: str
    columns: Mapping[str, Sequence[Any]]
    shapes: Sequence[shapely.Geometry] | None = None
    geometry_type: str = ""  # such as MULTIPOLYGON


def write_geopackage(path: Path, tables: Sequence[Table], created: str) -> None:
    """`created` is a time in UTC, in ISO format."""
    try:
        _write(path, tables, created)
    except sqlite3.OperationalError as error:
        raise OSError(0, f"cannot be written ({error}). Is the disk full?", str(path)) from None


def _write(path: Path, tables: Sequence[Table], created: str) -> None:
    with closing(sqlite3.connect(path)) as database:
        database.executescript(_SCHEMA)
        database.execute(
            "INSERT INTO gpkg_spatial_ref_sys VALUES ('WGS 84', 4326, 'EPSG', 4326, ?, NULL)",
            [CRS.from_epsg(4326).to_wkt()],
        )
        for table in tables:
            _add(database, table, f"{created[:19]}.000Z")
        database.commit()


def _add(database: sqlite3.Connection, table: Table, changed: str) -> None:
    columns = {name: _typed(cells) for name, cells in table.columns.items()}
    kind = "attributes"
    place: list[float | None] = [None] * 5
    if table.shapes is not None:
        blobs = [_HEADER + wkb for wkb in shapely.to_wkb(table.shapes, byte_order=1, output_dimension=2)]
        columns = {"geom": (table.geometry_type, blobs), **columns}
        kind, place = "features", [*shapely.total_bounds(table.shapes).tolist(), 4326]
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, 4326, 0, 0)",
            (table.name, table.geometry_type),
        )
    database.execute(
        "INSERT INTO gpkg_contents VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (table.name, kind, table.name, table.description, changed, *place),
    )
    fields = "".join(f", {_quoted(name)} {sql_type}" for name, (sql_type, _) in columns.items())
    database.execute(
        f"CREATE TABLE {_quoted(table.name)} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL{fields})"
    )
    database.executemany(
        f"INSERT INTO {_quoted(table.name)} VALUES (NULL{', ?' * len(columns)})",
        zip(*(cells for _, cells in columns.values()), strict=True),
    )


def _typed(cells: Sequence[Any]) -> tuple[str, Sequence[Any]]:
    """A column's SQL type and its cells. None is a blank."""
    cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
    kinds = set(map(type, cells)) - {type(None)}
    if kinds == {bool}:
        return "BOOLEAN", cells
    if kinds <= {int, float} and all(abs(cell) < 2**63 for cell in cells if type(cell) is int):
        return "INTEGER" if kinds == {int} else "REAL", cells
    return "TEXT", [None if cell is None else _text(cell) for cell in cells]


def _text(cell: object) -> str:
    text = (
        json.dumps(cell, ensure_ascii=False, default=str)
        if isinstance(cell, list | tuple | dict)
        else str(cell)
    )
    return text.encode(errors="replace").decode()


def _quoted(name: str) -> str:
    return '"' + name.replace("\0", " ").replace('"', '""') + '"'
