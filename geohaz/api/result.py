"""A stored map, and values at any coordinate on it."""

import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from geohaz.api.grounds import stated_thickness_m
from geohaz.api.requests import (
    Numbers,
    Poes,
    Words,
    chosen_imts,
    impossible_sites,
    listed,
    site_coordinates,
)
from geohaz.arrays import Floats, Ints
from geohaz.errors import GeohazError, GeohazWarning, warn
from geohaz.grid import TILE_CELLS
from geohaz.hazard.interpolation import Reading, blend, describe, level_at
from geohaz.imt import Imt
from geohaz.io.curve_store import curve_reader
from geohaz.io.inputs_archive import extract_inputs
from geohaz.io.manifest import (
    INPUTS_FILE,
    SOURCE_THICKNESS_FILE,
    VS30_FILE,
    Manifest,
    curves_file,
    damaged,
    unprojected_file,
)
from geohaz.io.rasters import read_raster
from geohaz.io.sites import likely_cause
from geohaz.io.staging import MANIFEST, settle, staging
from geohaz.io.tables import raise_problems
from geohaz.probability import Probability, probabilities
from geohaz.site.soil import THICKNESS, SiteField, Soil, chosen_conditions

if TYPE_CHECKING:
    from geohaz.io.model_file import Reading as ModelReading
    from geohaz.model.model import Model
    from geohaz.model.sources import Source

_FINE_DEG = 0.05  # on a coarser map, values between cells can be more than 2% from a direct calculation


@dataclass(frozen=True, eq=False)
class SiteValues:
    """`value_g` is indexed by site, `conditions`, `imts` and `poes` (each a fraction, in its `years`).

    A site with an entry in `problems` has NaN for what could not be found.
    """

    lon: Floats
    lat: Floats
    conditions: tuple[str, ...]
    imts: tuple[str, ...]
    poes: tuple[float, ...]
    years: tuple[float, ...]
    value_g: Floats
    sediment_m: Floats
    problems: Mapping[int, str]

    def rows(self) -> Iterator[dict[str, object]]:
        """One dictionary for each value. Sites are numbered from 1."""
        keys = [
            {"condition": condition, "imt": imt, "poe": poe, "years": years}
            for condition in self.conditions
            for imt in self.imts
            for poe, years in zip(self.poes, self.years, strict=True)
        ]
        for i, (lon, lat, sediment_m) in enumerate(
            np.column_stack([self.lon, self.lat, self.sediment_m]).tolist()
        ):
            for key, value_g in zip(keys, self.value_g[i].ravel().tolist(), strict=True):
                yield {
                    "site": i + 1,
                    "lon": lon,
                    "lat": lat,
                    **key,
                    "value_g": value_g,
                    "sediment_m": sediment_m,
                }


def open_result(folder: str | os.PathLike[str]) -> "Result":
    """Open the folder that `geohaz map` or `compute_map` wrote."""
    path = Path(folder)
    path = path.parent if path.name == MANIFEST else path
    settle(path)
    return Result(path, Manifest.read(path))


class Result:
    """A hazard map in a folder. Get one from `compute_map` or `open_result`.

    `folder`, `lookup` and `save` are public; the other attributes may change between releases.
    """

    def __init__(self, folder: Path, manifest: Manifest, model: "Model | None" = None) -> None:
        self.folder, self.manifest, self._model = folder, manifest, model

    def __repr__(self) -> str:
        return f"Result({self.manifest.model_name!r} in {str(self.folder)!r})"

    def save(self, folder: str | os.PathLike[str]) -> "Result":
        """Copy the result to another folder, and return the copy."""
        target = Path(folder)
        if target.resolve() != self.folder.resolve():
            with staging(target) as stage:
                for name in [*self.manifest.files, MANIFEST]:
                    if self.folder.resolve() not in (self.folder / name).resolve().parents:
                        raise damaged(self.folder / MANIFEST, f"it lists {name}, which is outside the folder")
                    shutil.copyfile(self.folder / name, stage.path(name))
                stage.commit()
        return open_result(target)

    def lookup(
        self,
        lon: ArrayLike,
        lat: ArrayLike,
        *,
        imt: Words = None,
        poe: Poes = None,
        return_period_yr: Numbers = None,
        years: float | None = None,
        condition: Words = None,
        sediment_m: Numbers | Floats = None,
        strict: bool = True,
    ) -> SiteValues:
        """Ground motion in g at sites given in WGS84 degrees, at any probability or return period.

        The rock hazard is interpolated between cells; soil is that times the factor for the site's own
        thickness, or for `sediment_m`. What is not stated defaults to what was mapped. Unless `strict` is
        false, a site off the map or a value off its curve raises `GeohazError`.
        """
        stored = self.manifest
        lon, lat = site_coordinates(lon, lat)
        imts = chosen_imts(imt, stored.imts)
        if absent := [one for one in imts if one not in stored.imts]:
            raise GeohazError(
                f"{self.folder}: has no {absent[0]}, only {', '.join(map(str, stored.imts))}. "
                "Map it with `geohaz map --imt`, or use `geohaz curves`."
            )
        levels = probabilities(listed(poe), listed(return_period_yr), years, stored.probabilities)
        available = ("rock", "soil") if "soil" in stored.conditions else ("rock",)
        conditions = chosen_conditions(listed(condition) or stored.conditions, available, str(self.folder))
        stated_m = stated_thickness_m(Soil(self.thickness), conditions, sediment_m, len(lon))

        rock_g = np.empty((len(lon), len(imts), len(levels)))
        problems: dict[int, str] = {}
        for m, one in enumerate(imts):
            curves = self.curves_at(one, lon, lat)
            rock_g[:, m], on_map = self._read_off(one, curves, levels, problems), ~np.isnan(curves[:, 0])
        problems |= {i: self._off_map(lon[i], lat[i]) for i in np.flatnonzero(~on_map).tolist()}
        problems |= impossible_sites(lon, lat)
        row, column = stored.grid.position(lon[on_map], lat[on_map])
        if stored.grid.resolution_deg > _FINE_DEG and (np.any(row % 1) or np.any(column % 1)):
            warn(
                f"this map's cells are {stored.grid.resolution_deg:g}° apart, so values between them may be off "
                "by over 2% near sources. Map at 0.025°, or use `geohaz curves`."
            )
        placed_lon = np.where(on_map, lon, np.nan)
        thickness_m, unknown = (
            self.thickness.at_sites(placed_lon, lat, stated_m) if self.thickness else (np.nan * lon, {})
        )
        values_g = {"rock": rock_g}
        if "soil" in conditions:
            problems |= unknown
            if stored.response:
                factors = [stored.response.factor(one, thickness_m) for one in imts]
                values_g["soil"] = rock_g * np.transpose(factors)[:, :, None]
            else:
                placed_lon[list(unknown)] = np.nan
                soil = self._soil_curves(imts, placed_lon, lat, thickness_m, problems)
                values_g["soil"] = np.stack(
                    [self._read_off(one, soil[one], levels, problems) for one in imts], axis=1
                )
        if strict:
            raise_problems(problems)
        poes, spans = zip(*((level.poe, level.years) for level in levels), strict=True)
        value_g = np.stack([values_g[name] for name in conditions], axis=1)
        return SiteValues(
            lon, lat, conditions, tuple(map(str, imts)), poes, spans, value_g, thickness_m, problems
        )

    @cached_property
    def thickness(self) -> SiteField | None:
        if SOURCE_THICKNESS_FILE not in self.manifest.files:
            return None
        raster = read_raster(self.file(SOURCE_THICKNESS_FILE))
        return SiteField(THICKNESS, raster, "the map's thickness raster", self.manifest.missing_m)

    @cached_property
    def model(self) -> "Model":
        """The model that made the map."""
        from geohaz.api.grounds import on_vs30

        if self._model:
            return self._model
        if self._reading.problems:
            raise GeohazError(
                f"{self.folder}: the model that it holds cannot be loaded here:", *self._reading.problems
            )
        model, vs30_m_s = self._reading.model, self.manifest.rock_vs30_m_s
        if not set(model.input_hashes.values()) <= set(self.manifest.input_hashes.values()):
            raise damaged(self.folder / INPUTS_FILE, "the model's files are not the ones that made the map")
        return model if vs30_m_s == model.rock.vs30_m_s else on_vs30(model, (), vs30_m_s)

    @property
    def sources(self) -> "tuple[Source, ...]":
        """The model's sources, which can be read even where its ground-motion models are not registered."""
        return (self._model or self._reading.model).sources

    @cached_property
    def _reading(self) -> "ModelReading":
        from geohaz.io.model_file import read_model

        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore", GeohazWarning)  # they were given when the map was made
            extract_inputs(self.file(INPUTS_FILE), Path(folder))
            return read_model(Path(folder) / self.manifest.model_file)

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
        return path

    def curves_at(self, imt: Imt, lon: Floats, lat: Floats, condition: str = "rock") -> Floats:
        """Stored curves by site and level, bilinear in log rate between cells; NaN off the map."""
        grid, count = self.manifest.grid, len(self.manifest.levels_g)
        row, column = grid.position(lon, lat)
        rates = np.full((len(lon), count), np.nan)
        on = np.flatnonzero(~np.isnan(row))
        (rows, down), (columns, across) = _between(row[on], grid.rows), _between(column[on], grid.columns)
        block = rows[0] // TILE_CELLS * grid.columns + columns[0] // TILE_CELLS
        order = np.argsort(block)
        with curve_reader(self.file(curves_file(imt, condition)), grid, count) as read:
            for some in np.split(order, np.flatnonzero(np.diff(block[order])) + 1) if len(on) else ():
                i, j = rows[:, None, some], columns[None, :, some]
                window = read((slice(i.min(), i.max() + 1), slice(j.min(), j.max() + 1)))
                weights = (down[:, None, some] * across[None, :, some]).reshape(4, -1, 1).astype(np.float32)
                corners = window[i - i.min(), j - j.min()].reshape(4, -1, count)
                rates[on[some]] = blend(np.where(weights == 0, np.float32(1), corners), weights)
        return rates

    def _soil_curves(
        self, imts: tuple[Imt, ...], lon: Floats, lat: Floats, thickness_m: Floats, problems: dict[int, str]
    ) -> dict[Imt, Floats]:
        """Soil curves that the ground-motion models made: from the cells around a site where those have nearly
        its own ground, and otherwise computed afresh."""
        curves = {imt: self.curves_at(imt, lon, lat, "soil") for imt in imts}
        sites = np.flatnonzero(~np.isnan(lon))
        alike = ~np.isnan(curves[imts[0]][sites, 0])
        if VS30_FILE in self.manifest.files:
            vs30_m_s = read_raster(self.grid_file(VS30_FILE)).values
            alike &= np.nanmin(vs30_m_s) == np.nanmax(vs30_m_s)
        if self.thickness:
            grid = self.manifest.grid
            row, column = grid.position(lon[sites], lat[sites])
            (rows, down), (columns, across) = _between(row, grid.rows), _between(column, grid.columns)
            around = np.broadcast_arrays(grid.lon[columns[None]], grid.lat[rows[:, None]])
            corners_m, own_m = self.thickness.at(*around)[0].reshape(4, -1), thickness_m[sites]
            blended_m = ((down[:, None] * across[None]).reshape(4, -1) * corners_m).sum(axis=0)
            alike &= (np.abs(blended_m - own_m) <= 1 + 0.005 * own_m) & (
                np.ptp(corners_m, axis=0) <= 20 + 0.03 * own_m
            )
        if len(rest := sites[~alike]):
            from geohaz.api.curves import compute_curves

            fresh = compute_curves(
                self.model,
                lon[rest],
                lat[rest],
                imt=[str(imt) for imt in imts],
                levels_g=self.manifest.levels_g,
                condition="soil",
                sediment_m=thickness_m[rest],
                strict=False,
            )
            problems |= {int(rest[i]): problem for i, problem in fresh.problems.items()}
            for imt in imts:
                curves[imt][rest] = fresh.annual_rate["soil", str(imt)]
        return curves

    def _read_off(
        self, imt: Imt, rates: Floats, levels: tuple[Probability, ...], problems: dict[int, str]
    ) -> Floats:
        """Values by site and probability. Notes those that fall off their curves."""
        levels_g = np.array(self.manifest.levels_g)
        values_g = np.empty((len(rates), len(levels)))
        for k, level in enumerate(levels):
            values_g[:, k], reading = level_at(levels_g, rates, level.annual_rate)
            for i in np.flatnonzero((reading == Reading.BELOW) | (reading == Reading.ABOVE)).tolist():
                why = describe(Reading(reading[i]), levels_g)
                problems.setdefault(i, f"{imt} at {level} is {why}.")
            if count := np.count_nonzero(reading == Reading.AT_END):
                warn(f"at {count:,} site(s), {imt} at {level} lies {describe(Reading.AT_END, levels_g)}.")
        return values_g

    def _off_map(self, lon: float, lat: float) -> str:
        grid = self.manifest.grid
        west, south, east, north = grid.bounds
        extent = f"longitude {west:g} to {east:g}, latitude {south:g} to {north:g}"
        extent = f"{self.manifest.region}, within {extent}" if self.manifest.region else extent
        cause = likely_cause(lon, lat, lambda x, y: not np.isnan(grid.position(np.array(x), np.array(y))[0]))
        cure = cause or "Map a larger area with --bounds, or use `geohaz curves`."
        return f"longitude {lon:g}, latitude {lat:g} is off the map, which covers {extent}. {cure}"


def _between(position: Floats, size: int) -> tuple[Ints, Floats]:
    """The two cells around each position along one axis, and their weights. The outer half cell extrapolates."""
    first = np.clip(np.floor(position), 0, max(size - 2, 0)).astype(int)
    share = position - first if size > 1 else np.zeros(len(position))
    return np.array([first, np.minimum(first + 1, size - 1)]), np.array([1 - share, share])
