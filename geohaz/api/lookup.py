"""Ground motion at any coordinate and probability, from a stored map's curves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from geohaz.api.grounds import stated_thickness_m
from geohaz.api.requests import Numbers, Poes, Words, chosen_imts, impossible_sites, listed, site_coordinates
from geohaz.api.stored_curves import between
from geohaz.arrays import Floats
from geohaz.errors import GeohazError, warn
from geohaz.hazard.interpolation import Reading, describe, level_at
from geohaz.imt import Imt
from geohaz.io.coordinates import likely_cause, within
from geohaz.io.manifest import VS30_FILE
from geohaz.io.rasters import read_raster
from geohaz.io.tables import raise_problems
from geohaz.probability import Probability, probabilities
from geohaz.site.soil import Soil, chosen_conditions

if TYPE_CHECKING:
    from geohaz.api.result import Result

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


def look_up(
    result: "Result",
    lon: ArrayLike,
    lat: ArrayLike,
    imt: Words,
    poe: Poes,
    return_period_yr: Numbers,
    years: float | None,
    condition: Words,
    sediment_m: Numbers | Floats,
    strict: bool,
) -> SiteValues:
    """See `Result.lookup`."""
    stored = result.manifest
    lon, lat = site_coordinates(lon, lat)
    imts = chosen_imts(imt, stored.imts)
    if absent := [one for one in imts if one not in stored.imts]:
        raise GeohazError(
            f"{result.folder}: has no {absent[0]}, only {', '.join(map(str, stored.imts))}. "
            "Map it with `geohaz map --imt`, or use `geohaz curves`."
        )
    levels = probabilities(listed(poe), listed(return_period_yr), years, stored.probabilities)
    available = ("rock", "soil") if "soil" in stored.conditions else ("rock",)
    conditions = chosen_conditions(listed(condition) or stored.conditions, available, str(result.folder))
    stated_m = stated_thickness_m(Soil(result.thickness), conditions, sediment_m, len(lon))

    rock_g = np.empty((len(lon), len(imts), len(levels)))
    problems: dict[int, str] = {}
    for m, one in enumerate(imts):
        curves = result.curves_at(one, lon, lat)
        rock_g[:, m], on_map = _read_off(result, one, curves, levels, problems), ~np.isnan(curves[:, 0])
    problems |= {i: _off_map(result, float(lon[i]), float(lat[i])) for i in np.flatnonzero(~on_map).tolist()}
    problems |= impossible_sites(lon, lat)
    row, column = stored.grid.position(lon[on_map], lat[on_map])
    if stored.grid.resolution_deg > _FINE_DEG and (np.any(row % 1) or np.any(column % 1)):
        warn(
            f"this map's cells are {stored.grid.resolution_deg:g}° apart, so values between them may be off "
            "by over 2% near sources. Map at 0.025°, or use `geohaz curves`."
        )
    placed_lon = np.where(on_map, lon, np.nan)
    thickness_m, unknown = (
        result.thickness.at_sites(placed_lon, lat, stated_m) if result.thickness else (np.nan * lon, {})
    )
    values_g = {"rock": rock_g}
    if "soil" in conditions:
        problems |= unknown
        if stored.response:
            factors = [stored.response.factor(one, thickness_m) for one in imts]
            values_g["soil"] = rock_g * np.transpose(factors)[:, :, None]
        else:
            placed_lon[list(unknown)] = np.nan
            soil = _soil_curves(result, imts, placed_lon, lat, thickness_m, problems)
            values_g["soil"] = np.stack(
                [_read_off(result, one, soil[one], levels, problems) for one in imts], axis=1
            )
    if strict:
        raise_problems(problems)
    poes, spans = zip(*((level.poe, level.years) for level in levels), strict=True)
    value_g = np.stack([values_g[name] for name in conditions], axis=1)
    return SiteValues(
        lon, lat, conditions, tuple(map(str, imts)), poes, spans, value_g, thickness_m, problems
    )


def _soil_curves(
    result: "Result",
    imts: tuple[Imt, ...],
    lon: Floats,
    lat: Floats,
    thickness_m: Floats,
    problems: dict[int, str],
) -> dict[Imt, Floats]:
    """Soil curves that the ground-motion models made: from the cells around a site where those have nearly
    its own ground, and otherwise computed afresh."""
    curves = {imt: result.curves_at(imt, lon, lat, "soil") for imt in imts}
    sites = np.flatnonzero(~np.isnan(lon))
    alike = ~np.isnan(curves[imts[0]][sites, 0])
    if VS30_FILE in result.manifest.files:
        vs30_m_s = read_raster(result.grid_file(VS30_FILE)).values
        alike &= np.nanmin(vs30_m_s) == np.nanmax(vs30_m_s)
    if result.thickness:
        grid = result.manifest.grid
        row, column = grid.position(lon[sites], lat[sites])
        (rows, down), (columns, across) = between(row, grid.rows), between(column, grid.columns)
        around = np.broadcast_arrays(grid.lon[columns[None]], grid.lat[rows[:, None]])
        corners_m, own_m = result.thickness.at(*around)[0].reshape(4, -1), thickness_m[sites]
        blended_m = ((down[:, None] * across[None]).reshape(4, -1) * corners_m).sum(axis=0)
        alike &= (np.abs(blended_m - own_m) <= 1 + 0.005 * own_m) & (
            np.ptp(corners_m, axis=0) <= 20 + 0.03 * own_m
        )
    if len(rest := sites[~alike]):
        from geohaz.api.curves import compute_curves

        fresh = compute_curves(
            result.model,
            lon[rest],
            lat[rest],
            imt=[str(imt) for imt in imts],
            levels_g=result.manifest.levels_g,
            condition="soil",
            sediment_m=thickness_m[rest],
            strict=False,
        )
        problems |= {int(rest[i]): problem for i, problem in fresh.problems.items()}
        for imt in imts:
            curves[imt][rest] = fresh.annual_rate["soil", str(imt)]
    return curves


def _read_off(
    result: "Result", imt: Imt, rates: Floats, levels: tuple[Probability, ...], problems: dict[int, str]
) -> Floats:
    """Values by site and probability. Notes those that fall off their curves."""
    levels_g = np.array(result.manifest.levels_g)
    values_g = np.empty((len(rates), len(levels)))
    for k, level in enumerate(levels):
        values_g[:, k], reading = level_at(levels_g, rates, level.annual_rate)
        for i in np.flatnonzero((reading == Reading.BELOW) | (reading == Reading.ABOVE)).tolist():
            why = describe(Reading(reading[i]), levels_g)
            problems.setdefault(i, f"{imt} at {level} is {why}.")
        if count := np.count_nonzero(reading == Reading.AT_END):
            warn(f"at {count:,} site(s), {imt} at {level} lies {describe(Reading.AT_END, levels_g)}.")
    return values_g


def _off_map(result: "Result", lon: float, lat: float) -> str:
    grid = result.manifest.grid
    west, south, east, north = grid.bounds
    extent = f"longitude {west:g} to {east:g}, latitude {south:g} to {north:g}"
    extent = f"{result.manifest.region}, within {extent}" if result.manifest.region else extent
    cause = likely_cause(lon, lat, partial(within, grid.edges))
    cure = cause or "Map a larger area with --bounds, or use `geohaz curves`."
    return f"longitude {lon:g}, latitude {lat:g} is off the map, which covers {extent}. {cure}"
