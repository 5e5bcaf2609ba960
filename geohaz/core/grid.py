"""The lattice of a map: cell centres, even in longitude and latitude, cut into tiles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

import numpy as np

from geohaz.core.arrays import Floats
from geohaz.core.errors import GeohazError, option

Bounds: TypeAlias = tuple[float, float, float, float]
Tile: TypeAlias = tuple[slice, slice]  # rows, columns

TILE_CELLS = 64  # a tile's side
MAX_CELLS = 50_000_000
_MAX_CELLS_AT_ONCE = 10_000_000  # of a raster that is computed whole, not in tiles


def checked_bounds(bounds: Sequence[float]) -> Bounds:
    """West, south, east and north, with east past 180° for a map across the antimeridian."""
    west, south, east, north = bounds
    shown = f"The bounds {west:g} {south:g} {east:g} {north:g}"
    if not (
        -90 <= south <= north <= 90 and -360 <= west <= 360 and -360 <= east <= 360 and east - west <= 360
    ):
        raise GeohazError(f"{shown} are not possible. Give west, south, east and north, in degrees.")
    if east < west:
        if east + 360 - west > 180:
            raise GeohazError(f"{shown} have west and east swapped. Give west, south, east and north.")
        east += 360
    return west, south, east, north


@dataclass(frozen=True)
class Grid:
    """`west` and `south` are of the corner cell's centre. Row 0 is the northern one."""

    west: float
    south: float
    resolution_deg: float
    columns: int
    rows: int

    @classmethod
    def covering(cls, bounds: Sequence[float], resolution_deg: float, snap: bool = False) -> "Grid":
        """Centres from the south-west corner until the bounds are covered; with `snap`, on round coordinates."""
        west, south, east, north = checked_bounds(bounds)
        _check_resolution(resolution_deg)
        if snap:
            west, south = (
                round(math.floor(x / resolution_deg + 1e-6) * resolution_deg, 10) for x in (west, south)
            )
            south += resolution_deg * (south < -90)
        columns, rows = (math.ceil(span / resolution_deg - 1e-6) + 1 for span in (east - west, north - south))
        rows -= south + (rows - 1) * resolution_deg > 90 + 1e-9
        _check_size(columns, rows, resolution_deg, MAX_CELLS)
        return cls(west, south, resolution_deg, columns, rows)

    @classmethod
    def over_area(cls, bounds: Sequence[float], resolution_deg: float) -> "Grid":
        """The fewest cells, centred on multiples of the resolution, whose areas cover the bounds."""
        west, south, east, north = checked_bounds(bounds)
        _check_resolution(resolution_deg)
        left, bottom = (math.floor(x / resolution_deg + 0.5 + 1e-6) for x in (west, south))
        right, top = (math.ceil(x / resolution_deg - 0.5 - 1e-6) for x in (east, north))
        pole = math.floor(90 / resolution_deg + 1e-6)
        bottom, top = max(bottom, -pole), min(top, pole)
        if west == east or south == north or left > right or bottom > top:
            raise GeohazError(
                f"The bounds {west:g} {south:g} {east:g} {north:g} enclose nothing. "
                "Give west, south, east and north, in degrees."
            )
        columns, rows = right - left + 1, top - bottom + 1
        _check_size(columns, rows, resolution_deg, _MAX_CELLS_AT_ONCE)
        west, south = (round(index * resolution_deg, 10) for index in (left, bottom))
        return cls(west, south, resolution_deg, columns, rows)

    @property
    def lon(self) -> Floats:
        """The longitude of each column's centre."""
        return self.west + np.arange(self.columns, dtype=float) * self.resolution_deg

    @property
    def lat(self) -> Floats:
        """The latitude of each row's centre."""
        return self.south + np.arange(self.rows, dtype=float)[::-1] * self.resolution_deg

    @property
    def bounds(self) -> Bounds:
        """The outermost cell centres."""
        east = self.west + (self.columns - 1) * self.resolution_deg
        north = self.south + (self.rows - 1) * self.resolution_deg
        return self.west, self.south, round(east, 10), round(north, 10)

    @property
    def edges(self) -> Bounds:
        """The outer edges of the outermost cells."""
        west, south, east, north = self.bounds
        half = self.resolution_deg / 2
        return west - half, south - half, east + half, north + half

    @property
    def transform(self) -> tuple[float, float, float, float, float, float]:
        """The affine map from column and row to longitude and latitude, in rasterio's order."""
        west, _, _, north = self.edges
        return self.resolution_deg, 0.0, round(west, 10), 0.0, -self.resolution_deg, round(north, 10)

    def tiles(self, side: int = TILE_CELLS) -> list[Tile]:
        corners = product(range(0, self.rows, side), range(0, self.columns, side))
        return [self.tile_at(row, column, side) for row, column in corners]

    def tile_at(self, row: int, column: int, side: int = TILE_CELLS) -> Tile:
        """The tile that holds a cell."""
        top, left = int(row - row % side), int(column - column % side)
        return slice(top, min(top + side, self.rows)), slice(left, min(left + side, self.columns))

    def centres(self, tile: Tile = np.s_[:, :]) -> tuple[Floats, Floats]:
        """Longitude and latitude of a tile's cells, or of all, each by row and column."""
        lon, lat = np.meshgrid(self.lon[tile[1]], self.lat[tile[0]])
        return lon, lat

    def position(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Fractional row and column, whole at a cell's centre; NaN off the map."""
        west, _, east, north = self.bounds
        lon = lon + 360 * np.round(((west + east) / 2 - lon) / 360)
        row, column = (np.round(span / self.resolution_deg, 7) for span in (north - lat, lon - west))
        on = (np.abs(row - (self.rows - 1) / 2) <= self.rows / 2) & (
            np.abs(column - (self.columns - 1) / 2) <= self.columns / 2
        )
        return np.where(on, row, np.nan), np.where(on, column, np.nan)


def _check_resolution(resolution_deg: float) -> None:
    if not 1e-9 < resolution_deg <= 10:
        raise GeohazError(f"A resolution of {resolution_deg:g}° is not possible. The usual one is 0.025.")


def _check_size(columns: int, rows: int, resolution_deg: float, limit: int) -> None:
    if columns * rows > limit:
        raise GeohazError(
            f"A resolution of {resolution_deg:g}° makes {columns:,} by {rows:,} = {columns * rows:,} cells; the "
            f"limit is {limit:,}. Give a coarser {option('--resolution', 'resolution_deg')} (the usual one is 0.025) "
            f"or smaller {option('--bounds')}."
        )
