"""Writing a single file or vector layer, whole or not at all."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geohaz.errors import GeohazError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A place to write the file. It takes the place of `path` if the block succeeds."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".geohaz-", dir=path.parent) as folder:
            yield Path(folder) / path.name
            (Path(folder) / path.name).replace(path)
    except OSError as error:
        raise GeohazError(
            f"{path}: cannot be written ({error.strerror}). Close it elsewhere, or choose another folder."
        ) from None


def check_not_input(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise GeohazError(f"{output}: is also an input, and would be lost. Give the output another name.")


def write_layer(path: Path, shapes: Sequence[Any], columns: Mapping[str, Any], description: str = "") -> None:
    """Write a GeoPackage or GeoJSON in degrees. None is a blank, and a wholly blank column is for numbers."""
    import geopandas
    import pyogrio

    options = {}
    if path.suffix.lower() == ".gpkg":
        check_layer_replaceable(path)
        options = {"FID": _unused("fid", columns), "GEOMETRY_NAME": _unused("geom", columns)}
        options |= {"DESCRIPTION": description} if description else {}
    geometry = _unused("geometry", columns)
    data = {name: _column(cells) for name, cells in columns.items()} | {geometry: list(shapes)}
    with replacing(path) as partial:
        frame = geopandas.GeoDataFrame(data, geometry=geometry, crs="EPSG:4326")
        older = {"VERSION": "1.2"} if options else {}  # which every QGIS and ArcGIS opens without a warning
        pyogrio.write_dataframe(frame, partial, layer_options=options, dataset_options=older)


def check_layer_replaceable(path: Path) -> None:
    import pyogrio

    if path.with_name(f"{path.name}-wal").exists():
        raise GeohazError(f"{path}: is open in another program, such as QGIS. Close it there first.")
    try:
        names = [name for name, kind in pyogrio.list_layers(path) if kind] if path.is_file() else []
    except RuntimeError:
        raise GeohazError(f"{path}: exists, and is not a GeoPackage. Give the output another name.") from None
    if others := [name for name in names if name != path.stem]:
        raise GeohazError(f'{path}: its layer "{others[0]}" would be lost. Give the output another name.')


def _unused(name: str, columns: Mapping[str, object]) -> str:
    return _unused(f"{name}_", columns) if name in map(str.lower, columns) else name


def _column(cells: Sequence[Any]) -> Any:
    import numpy as np
    import pandas

    if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
        return cells
    kinds = {type(cell) for cell in cells if cell is not None}
    if int in kinds and any(isinstance(cell, int) and abs(cell) >= 2**63 for cell in cells):
        kinds = {str}
    for kind, dtype in (({bool}, "boolean"), ({int}, "Int64")):
        if kinds == kind:
            return pandas.array(cells, dtype=dtype)
    if kinds <= {int, float}:
        return pandas.array(cells, dtype="Float64")
    return pandas.Series([None if cell is None else str(cell) for cell in cells], dtype=object)
