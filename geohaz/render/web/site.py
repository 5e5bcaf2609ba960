"""The curves, thickness and transfer functions from which the page reads a site, as `geohaz lookup` does."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from rasterio.transform import Affine

from geohaz.core.arrays import Floats
from geohaz.core.errors import GeohazWarning
from geohaz.core.grid import TILE_CELLS, Grid
from geohaz.core.measures import PGA, Imt
from geohaz.hazard.curves import FAINTEST_G, Reading, describe
from geohaz.io.gis.rasters import Raster
from geohaz.maps.manifest import Manifest, curves_file
from geohaz.maps.result import Result
from geohaz.model.conditions import THICKNESS
from geohaz.render.content import Content
from geohaz.render.web.packing import Json, fitted, kept, log_codes, pack, pack_logs
from geohaz.site import below_pga
from geohaz.site.response import SiteResponse

MOST_BYTES = 6_500_000
_MOST_RATES = 24_000_000  # a phone holds them all, at two bytes each
_MOST_RATES_OF_ONE = 8_000_000
_STEPS_A_STRIP = 32
MOST_CELLS = 900_000  # 2.4 MB even if they are noise
# Thickness is coded evenly in ln(1 + thickness / 0.1 m): the factor changes fastest on thin sediment.
_SCALE_M, _PER_LN = 0.1, 4096
_CODES_PER_FACTOR = 8
_MESH = 33  # points a side at which the raster's projection is tabulated
_MESH_ERROR_CELLS = 1e-3


def carried_curves(content: Content) -> Json:
    """An array by level, row and column for each measure, on each condition that has curves of its own."""
    stored = content.manifest
    sets = [(condition, imt) for condition in stored.curve_conditions for imt in sorted(stored.imts)]
    most_cells = min(_MOST_RATES / len(sets), _MOST_RATES_OF_ONE) / len(stored.levels[stored.imts[0]])
    packers = [partial(_packed, content.result, condition, imt) for condition, imt in sets]
    return fitted(stored.grid, most_cells, MOST_BYTES, packers, content.threads)


def carried_measure(stored: Manifest, imt: Imt) -> Json:
    """With the limit and the words, by probability, by which the page explains a value off its curve."""
    ladder = np.array(stored.levels[imt])
    return {
        "name": str(imt),
        "periodS": imt.period_s if imt.is_spectral else None,
        "unit": imt.unit,
        "levels": stored.levels[imt],
        "faintest": FAINTEST_G * imt.kind.scale,
        "offCurve": [
            {
                cause.name: describe(cause, ladder, level.annual_rate, unit=imt.unit)
                for cause in list(Reading)[1:]
            }
            for level in stored.probabilities
        ],
    }


def carried_rules(stored: Manifest) -> Json:
    """The limits and words by which the page finds and explains a soil value below its PGA."""
    imts = sorted(stored.imts)
    return {
        "floors": [
            {
                "measure": imts.index(imt),
                "overPga": floor.over_pga,
                "longer": floor.longer and imts.index(floor.longer),
                "words": f"{below_pga.label(imt)} {below_pga.ADVICE}",
            }
            for imt, floor in below_pga.floors(imts).items()
        ],
        "suspects": [
            {"measure": imts.index(imt), "fromM": limit_m, "words": below_pga.maybe_below_pga(imt, limit_m)}
            for imt, limit_m in below_pga.suspect_thickness_m(stored.response, imts).items()
        ],
    }


def _packed(result: Result, condition: str, imt: Imt, step: int) -> Json:
    bands = packed_bands(result, curves_file(imt, condition), len(result.manifest.levels[imt]), step)
    return bands | {"condition": condition, "imt": str(imt)}


def packed_bands(result: Result, file: str, count: int, step: int) -> Json:
    """An array by band, row and column."""
    grid = result.manifest.grid
    rows, columns = kept(grid.rows, step), kept(grid.columns, step)
    codes = np.empty((len(rows), len(columns), count), np.uint16)
    for down in _runs(rows // TILE_CELLS):
        # Opened for each strip, or GDAL would keep every block that it has read.
        with result.tile_reader(file, count) as read:
            for across in _runs(columns // TILE_CELLS):
                rates = read(grid.tile_at(rows[down.start], columns[across.start]))
                if step > 1:
                    rates = rates[np.ix_(rows[down] % TILE_CELLS, columns[across] % TILE_CELLS)]
                codes[down, across] = log_codes(rates)
    return pack_logs(np.ascontiguousarray(np.moveaxis(codes, -1, 0)))


def _runs(labels: np.ndarray) -> list[slice]:
    _, starts, counts = np.unique(labels, return_index=True, return_counts=True)
    return [slice(start, start + count) for start, count in zip(starts, counts, strict=True)]


def thinning_error(content: Content, condition: str, step: int) -> float:
    """The largest relative error, over the cells of one condition's maps, of interpolating between the kept ones."""
    worst = 0.0
    for picture in content.maps:
        if picture.condition != condition:
            continue
        values = content.values(picture)
        for top in range(0, len(values), step * _STEPS_A_STRIP):
            full = between = np.log(values[top : top + step * _STEPS_A_STRIP + 1], dtype=np.float32)
            for _ in ("rows", "columns"):
                nodes = kept(len(between), step)
                place = np.interp(np.arange(len(between)), nodes, np.arange(len(nodes)))
                below, above = (between[nodes[whole(place).astype(int)]] for whole in (np.floor, np.ceil))
                between = (below + (above - below) * (place % 1).astype(np.float32)[:, None]).T
            worst = max(worst, float(np.nanmax(np.abs(between - full), initial=0)))
    return float(np.expm1(worst))


def carried_ground(content: Content) -> Json:
    stored, field = content.manifest, content.result.thickness
    ground: Json = {"missingM": stored.missing_m, "scaleM": _SCALE_M, "perLn": _PER_LN}
    if field and isinstance(field.raster, Raster):
        ground["thickness"] = carried_raster(field.raster, stored.grid, _thickness_codes)
    if stored.response:
        ground["factors"] = _factors(stored.response, sorted(stored.imts))
    return ground | {"vs30Range": content.result.vs30_range_m_s, "depthsVary": content.result.depths_vary}


def _thickness_codes(thickness_m: Floats) -> Floats:
    return np.asarray(1.5 + _PER_LN * np.log1p(thickness_m / _SCALE_M))


def carried_raster(
    raster: Raster, grid: Grid, coded: Callable[[Floats], Floats], nearest: bool = False
) -> Json:
    """The raster on its own cells, with a mesh that takes degrees to them; resampled only if it must be."""
    mesh = _mesh(raster, grid)
    # A cubic through four points errs by at most 1/24 of their fourth difference. NaN fails the test too.
    smooth = all((np.abs(np.diff(mesh, 4, axis)) < 24 * _MESH_ERROR_CELLS).all() for axis in (1, 2))
    resampled = raster.values.size > MOST_CELLS or not smooth or raster.is_global
    if resampled:
        west, south, east, north = grid.edges
        columns = min(math.ceil(math.sqrt(MOST_CELLS * grid.columns / grid.rows)), MOST_CELLS)
        rows = MOST_CELLS // columns
        across, down = (east - west) / columns, (south - north) / rows
        lon, lat = west + across * (np.arange(columns) + 0.5), north + down * (np.arange(rows) + 0.5)
        raster = Raster(
            raster.sample(lon, lat[:, None], nearest=nearest), Affine(across, 0, west, 0, down, north)
        )
        mesh = np.array(np.meshgrid(np.linspace(0, columns, _MESH), np.linspace(0, rows, _MESH)))
    codes = np.nan_to_num(coded(raster.values)).astype(np.uint16)
    return pack(codes) | {"mesh": mesh.round(9).tolist(), "resampled": resampled}


def _mesh(raster: Raster, grid: Grid) -> Floats:
    """The raster's column and row, at points from north to south and west to east over the whole map."""
    west, south, east, north = grid.edges
    lon, lat = np.meshgrid(np.linspace(west, east, _MESH), np.linspace(north, south, _MESH))
    return np.reshape(raster.position(lon.ravel(), lat.ravel()), (2, _MESH, _MESH))


def _factors(response: SiteResponse, imts: list[Imt]) -> Json:
    """Soil over rock by measure and thickness, and any caution that goes with a measure's factor."""
    codes = np.arange(
        0, _PER_LN * math.log1p(THICKNESS.high / _SCALE_M) + _CODES_PER_FACTOR, _CODES_PER_FACTOR
    )
    thickness_m = np.minimum(_SCALE_M * np.expm1(codes / _PER_LN), THICKNESS.high)
    factors, cautions = [], []
    for imt in imts:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", GeohazWarning)
            # A response cautions once, so ask a fresh copy. PGA has no caution, and a table that is slow to remake.
            factors.append((response if imt == PGA else replace(response)).factor(imt, thickness_m))
        cautions.append(
            " ".join(str(warning.message) for warning in caught if warning.category is GeohazWarning)
        )
    return pack_logs(log_codes(np.array(factors))) | {"step": _CODES_PER_FACTOR, "cautions": cautions}
