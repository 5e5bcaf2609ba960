"""The cells of a longitude-latitude raster that is about to be computed."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geohaz.arrays import Floats
from geohaz.errors import GeohazError

_MOST_CELLS = 10_000_000


@dataclass(frozen=True)
class Lattice:
    """Cell centres on multiples of `step_deg`: `lon` runs east (past 180 if need be), and `lat` south."""

    lon: Floats
    lat: Floats
    step_deg: float

    @classmethod
    def covering(cls, bounds: tuple[float, float, float, float], step_deg: float) -> "Lattice":
        """The fewest cells that cover west, south, east, north. East less than west crosses 180°."""
        west, south, east, north = bounds
        if not 1e-5 <= step_deg <= 10:
            raise GeohazError(f"The resolution is {step_deg:g}. Give degrees, from 0.00001 to 10.")
        east += 360 if east < 0 < west else 0
        if not (-360 <= west < east <= min(540, west + 360) and -90 <= south < north <= 90):
            given = " ".join(f"{edge:g}" for edge in bounds)
            raise GeohazError(
                f"The bounds {given} enclose nothing. Give west, south, east, north in degrees."
            )
        columns, rows = (
            np.arange(math.floor(low / step_deg + 0.5 + 1e-6), math.ceil(high / step_deg + 0.5 - 1e-6))
            for low, high in ((west, east), (south, north))
        )
        if not 0 < len(columns) * len(rows) <= _MOST_CELLS:
            raise GeohazError(
                f"A resolution of {step_deg:g}° gives {len(columns) * len(rows):,} cells; the limit is "
                f"{_MOST_CELLS:,}. Change the resolution or the area."
            )
        return cls(columns * step_deg, rows[::-1] * step_deg, step_deg)

    @property
    def transform(self) -> tuple[float, ...]:
        """The six coefficients of the raster's affine map."""
        step = self.step_deg
        return step, 0, round(self.lon[0] - step / 2, 10), 0, -step, round(self.lat[0] + step / 2, 10)

    def centres(self) -> tuple[Floats, Floats]:
        """Longitude and latitude, rows by columns."""
        lon, lat = np.meshgrid(self.lon, self.lat)
        return lon, lat

    def share_inside(self, region: Any) -> Floats:
        """The share of each cell's area that lies inside a polygon."""
        half = self.step_deg / 2
        shapely.prepare(region)
        share = np.zeros((len(self.lat), len(self.lon)))
        for row, lat in zip(share, self.lat, strict=True):
            cells = shapely.box(self.lon - half, lat - half, self.lon + half, lat + half)
            row[:] = shapely.contains(region, cells)
            cut = shapely.intersects(region, cells) & (row == 0)
            row[cut] = shapely.area(shapely.intersection(cells[cut], region)) / self.step_deg**2
        return np.where(share > 1e-9, share, 0.0)
