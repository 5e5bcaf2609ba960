"""A map on disk: its checked files, the model that made it, and its curves, a GeoTIFF band for each level."""

import os
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.transform import Affine
from rasterio.windows import Window

from geohaz.core.arrays import Floats, Ints
from geohaz.core.errors import GeohazError, GeohazWarning
from geohaz.core.grid import TILE_CELLS, Grid, Tile
from geohaz.core.measures import Imt
from geohaz.hazard.curves import blend
from geohaz.io.gis.rasters import read_raster
from geohaz.io.local import OFFLINE
from geohaz.io.new_files import sha256_of
from geohaz.io.reading import quietly
from geohaz.maps.manifest import (
    INPUTS_FILE,
    SOURCE_THICKNESS_FILE,
    VS30_FILE,
    Manifest,
    curves_file,
    damaged,
    ground_file,
    unprojected_file,
)
from geohaz.model.conditions import BASIN_DEPTHS, THICKNESS, SiteField

if TYPE_CHECKING:
    from geohaz.io.model.reader import Reading as ModelReading
    from geohaz.model.model import Model
    from geohaz.model.sources.variants import Source

_FEW_SOURCES = 500
_KEPT_BYTES = 48e6
_SITES_AT_ONCE = 512  # whose curves stay in the processor's cache
_BLOCKS_AN_OPENING = 32  # GDAL keeps every block that it reads, until the file is closed


class StoredMap:
    """The folder of a map, read through its manifest."""

    def __init__(
        self,
        folder: Path,
        manifest: Manifest,
        model: "Model | None" = None,
        tile_readers: Mapping[str, Callable[[Tile], Floats]] | None = None,
    ) -> None:
        """A map that is being written has `tile_readers`, which give some files' tiles without unpacking them."""
        self.folder, self.manifest, self._model = folder, manifest, model
        self._intact = set(manifest.files if model else ())  # given a model, it has just been written
        self._tile_readers = tile_readers or {}
        self._rasters: dict[str, Floats] = {}

    @cached_property
    def thickness(self) -> SiteField | None:
        if SOURCE_THICKNESS_FILE not in self.manifest.files:
            return None
        raster = read_raster(self.file(SOURCE_THICKNESS_FILE))
        return SiteField(THICKNESS, raster, "the map's thickness raster", self.manifest.missing_m)

    @cached_property
    def vs30_range_m_s(self) -> tuple[float, float] | None:
        """The least and greatest in its raster of Vs30, if it has one."""
        if VS30_FILE not in self.manifest.files:
            return None
        vs30_m_s = self.raster(VS30_FILE)
        return float(np.nanmin(vs30_m_s)), float(np.nanmax(vs30_m_s))

    @cached_property
    def depths_vary(self) -> bool:
        """Whether a basin depth differs between its cells, or is unknown at some."""
        names = [name for name in map(ground_file, BASIN_DEPTHS) if name in self.manifest.files]
        return bool(self.manifest.filled_depths) or any(
            np.nanmin(depth_km) < np.nanmax(depth_km) for depth_km in map(self.raster, names)
        )

    @cached_property
    def model(self) -> "Model":
        """The model that made the map."""
        from geohaz.studies.ground import on_depths, on_vs30

        if self._model:
            return self._model
        if self._reading.problems:
            raise GeohazError(
                f"{self.folder}: the model that it holds cannot be loaded here:", *self._reading.problems
            )
        model, vs30_m_s = self._reading.model, self.manifest.rock_vs30_m_s
        if not set(model.input_hashes.values()) <= set(self.manifest.input_hashes.values()):
            raise damaged(self.folder / INPUTS_FILE, "the model's files are not the ones that made the map")
        with warnings.catch_warnings(action="ignore", category=GeohazWarning):
            model = on_depths(model, (), **self.manifest.rock_depths_km)
        return model if vs30_m_s == model.rock.vs30_m_s else on_vs30(model, (), vs30_m_s)

    @cached_property
    def sources(self) -> "tuple[Source, ...]":
        """The model's sources, which can be read even where its ground-motion models are not registered.

        Of a large model, they are only those that can shake the map.
        """
        from geohaz.model.reach import reaching

        model = self._model or self._reading.model
        if len(model.sources) <= _FEW_SOURCES:
            return model.sources
        return tuple(reaching(model, self.manifest.grid.edges)) or model.sources

    @cached_property
    def _reading(self) -> "ModelReading":
        from geohaz.io.model.building import Scratch
        from geohaz.io.model.reader import read_model

        scratch = Scratch()  # the model keeps it, so that it can be saved
        with warnings.catch_warnings(), quietly():
            warnings.simplefilter("ignore", GeohazWarning)  # they were given when the map was made
            extract_inputs(self.file(INPUTS_FILE), scratch.folder)
            reading = read_model(scratch.folder / self.manifest.model_file)
        return replace(reading, model=replace(reading.model, scratch=scratch))

    def grid_file(self, name: str) -> Path:
        """The path of a published raster as it is on the manifest's grid."""
        return self.file(unprojected_file(name) if unprojected_file(name) in self.manifest.files else name)

    def file(self, name: str) -> Path:
        """The path of a stored file, checked against the manifest."""
        path = self.folder / name
        if name not in self.manifest.files or not path.is_file():
            raise damaged(path, "it is missing")
        if path.stat().st_size != self.manifest.files[name]["bytes"]:
            raise damaged(path, "its size is not the one in the manifest")
        if name not in self._intact and sha256_of(path) != self.manifest.files[name]["sha256"]:
            raise damaged(path, "it has changed since it was written")
        self._intact.add(name)
        return path

    def raster(self, name: str) -> Floats:
        """By row and column of the manifest's grid, even if the published raster is projected.

        Only a map that is being written keeps any in memory, since each of its writers reads them all.
        """
        grid = self.manifest.grid
        if name in self._rasters:
            return self._rasters[name].copy()
        with curve_reader(self.grid_file(name), grid, 1) as read:
            values = read(np.s_[0 : grid.rows, 0 : grid.columns])[..., 0]
        if self._tile_readers and (len(self._rasters) + 1) * values.nbytes < _KEPT_BYTES:
            self._rasters[name] = values.copy()
        return values

    def tile_reader(self, name: str, bands: int) -> AbstractContextManager[Callable[[Tile], Floats]]:
        """Yields a function that reads one of the grid's tiles from a file, by row, column and band."""
        if name in self._tile_readers:
            return nullcontext(self._tile_readers[name])
        return curve_reader(self.file(name), self.manifest.grid, bands)

    def curves_at(self, imt: Imt, lon: Floats, lat: Floats, condition: str | None = None) -> Floats:
        """Curves by site and level, bilinear in log rate between cells; NaN off the map.

        With no `condition`, they are the first that is stored.
        """
        path = self.file(curves_file(imt, condition or self.manifest.curve_conditions[0]))
        return bands_at(path, self.manifest.grid, len(self.manifest.levels[imt]), lon, lat, blend)


def archive_names(files: Sequence[Path]) -> dict[str, Path]:
    """Names that keep the files' places relative to the first, `model.toml`. Any that it names absolutely stay out."""
    kept = [Path(os.path.normpath(file.absolute())) for file in files if file.is_relative_to(files[0].parent)]
    root = os.path.commonpath([file.parent for file in kept])
    return {file.relative_to(root).as_posix(): file for file in kept}


def write_inputs(path: Path, files: Sequence[Path]) -> None:
    with zipfile.ZipFile(
        path, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for name, file in archive_names(files).items():
            archive.write(file, name)


def extract_inputs(path: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(folder)  # zipfile keeps every member inside the folder
    except (zipfile.BadZipFile, zlib.error) as error:
        raise damaged(path, str(error)) from None


def bands_at(
    path: Path, grid: Grid, count: int, lon: Floats, lat: Floats, combine: Callable[[Floats, Floats], Floats]
) -> Floats:
    """By site and band; NaN off the map. `combine` takes the values and weights of the four cells around sites."""
    row, column = grid.position(lon, lat)
    rates = np.full((len(lon), count), np.nan)
    on = np.flatnonzero(~np.isnan(row))
    (rows, down), (columns, across) = between(row[on], grid.rows), between(column[on], grid.columns)
    block = rows[0] // TILE_CELLS * grid.columns + columns[0] // TILE_CELLS
    order = np.argsort(block)
    blocks = np.split(order, np.flatnonzero(np.diff(block[order])) + 1) if len(on) else []
    for first in range(0, len(blocks), _BLOCKS_AN_OPENING):
        with curve_reader(path, grid, count) as read:
            for some in blocks[first : first + _BLOCKS_AN_OPENING]:
                i, j = rows[:, None, some], columns[None, :, some]
                window = read((slice(i.min(), i.max() + 1), slice(j.min(), j.max() + 1)))
                weights = (down[:, None, some] * across[None, :, some]).reshape(4, -1, 1).astype(np.float32)
                cells = ((i - i.min()) * window.shape[1] + j - j.min()).reshape(4, -1)
                # A corner with no weight may have no curve. It reads a last one, of ones, which changes nothing.
                cells[weights[..., 0] == 0] = -1
                curves = np.vstack(
                    [np.ascontiguousarray(window).reshape(-1, count), np.ones(count, np.float32)]
                )
                for start in range(0, len(some), _SITES_AT_ONCE):
                    few = slice(start, start + _SITES_AT_ONCE)
                    rates[on[some[few]]] = combine(curves.take(cells[:, few], axis=0), weights[:, few])
    return rates


def between(position: Floats, size: int) -> tuple[Ints, Floats]:
    """The two cells around each position along one axis, and their weights. The outer half cell extrapolates."""
    first = np.clip(np.floor(position), 0, max(size - 2, 0)).astype(int)
    share = position - first if size > 1 else np.zeros(len(position))
    return np.array([first, np.minimum(first + 1, size - 1)]), np.array([1 - share, share])


def curve_writer(
    path: Path, grid: Grid, imt: Imt, levels: Sequence[float], tags: Mapping[str, object]
) -> AbstractContextManager[Callable[[Tile, Floats], None]]:
    """A `band_writer` with a band of annual rates for each level."""
    ladder = {f"LEVELS_{imt.kind.unit_slug.upper()}": " ".join(map(str, levels))}
    bands = [f"annual rate of exceeding {level:g} {imt.unit}" for level in levels]
    return band_writer(path, grid, bands, {**tags, "UNITS": "1/yr", **ladder})


@contextmanager
def band_writer(
    path: Path, grid: Grid, bands: Sequence[str], tags: Mapping[str, object]
) -> Iterator[Callable[[Tile, Floats], None]]:
    """Yields a function that stores one tile's values, indexed by row, column and band."""
    layout = {"tiled": True, "blockxsize": TILE_CELLS, "blockysize": TILE_CELLS, "interleave": "band"}
    packing = {
        "compress": "zstd",
        "zstd_level": 1,
        "bigtiff": "if_safer",
    }  # a predictor saves a seventh, in twice the time
    place = (grid.columns, grid.rows, len(bands), "EPSG:4326", Affine(*grid.transform))
    try:
        with rasterio.open(path, "w", "GTiff", *place, "float32", np.nan, **layout, **packing) as dataset:
            dataset.update_tags(**tags)
            dataset.descriptions = bands
            yield lambda tile, rates: dataset.write(
                np.moveaxis(rates, -1, 0), window=Window.from_slices(*tile)
            )
        with rasterio.open(path) as dataset:  # GDAL does not report a write that fails as the file closes
            dataset.read(window=Window.from_slices(*grid.tiles()[-1]))
    except RasterioError as error:
        raise OSError(
            0, f"cannot be written ({error.__cause__ or error}). Is the disk full?", str(path)
        ) from None


@contextmanager
def curve_reader(path: Path, grid: Grid, levels: int) -> Iterator[Callable[[Tile], Floats]]:
    """Yields a function that reads the rates of some rows and columns, indexed by row, column and level."""
    # A result may come from someone else: GDAL is to open this one file, and nothing beside it.
    alone = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
    try:
        with rasterio.Env(**alone, **OFFLINE), rasterio.open(path.absolute(), driver="GTiff") as dataset:
            placed = dataset.transform.almost_equals(Affine(*grid.transform), 1e-9)
            if (dataset.count, *dataset.shape) != (levels, grid.rows, grid.columns) or not placed:
                raise damaged(path, "it does not match the manifest")
            yield lambda tile: np.moveaxis(dataset.read(window=Window.from_slices(*tile)), 0, -1)
    except RasterioError as error:
        raise damaged(path, str(error.__cause__ or error)) from None
