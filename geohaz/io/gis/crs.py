"""Coordinate reference systems of layers and tables, and the way from them to longitude and latitude."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geohaz.core.arrays import Bools, Floats
from geohaz.core.errors import GeohazError, warn
from geohaz.io.reading import how_to_state

if TYPE_CHECKING:  # pyproj is slow to import, and a layer in longitude and latitude does without it
    from pyproj import CRS

# State Plane and UTM zones are often used well beyond their official area.
_BEYOND_AREA_DEG = 15.0


def parse_crs(crs: object, path: str | Path) -> "CRS":
    """A geographic or projected CRS, in two dimensions, from a code, WKT or a PROJ string."""
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    try:
        parsed = CRS.from_user_input(crs).to_2d()
    except ProjError:
        raise GeohazError(
            f'{path}: "{str(crs)[:80]}" is not a known CRS. Give a code such as "EPSG:4326".'
        ) from None
    if not (parsed.is_geographic or parsed.is_projected):
        raise GeohazError(f'{path}: the CRS "{parsed.name}" is not that of a map. Use another EPSG code.')
    return parsed


def choose_crs(declared: object, stated: object, path: str | Path) -> "CRS":
    """The CRS that the user states, or else the one that the file declares."""
    try:
        in_file = parse_crs(declared, path) if declared else None
    except GeohazError:
        in_file = None
    if in_file is not None and in_file.name.lower().startswith("undefined"):  # GeoPackage's way to have none
        in_file = None
    if stated is None:
        if in_file is None:
            raise GeohazError(
                f"{path}: does not say what its coordinates are (no CRS, or no .prj file): {how_to_state()}. "
                "Longitude and latitude are EPSG:4326."
            )
        return in_file
    chosen = parse_crs(stated, path)
    if in_file is not None and not in_file.equals(chosen, ignore_axis_order=True):
        warn(f'{path}: declares the CRS "{in_file.name}", but was read in "{chosen.name}" as stated.')
    return chosen


class ToLonLat:
    """Transforms x (east) and y (north) to WGS84 degrees."""

    def __init__(self, crs: "CRS", path: str | Path) -> None:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        self.crs = crs
        try:
            self._transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except ProjError:
            raise GeohazError(f'{path}: "{crs.name}" cannot be converted to WGS84. Reproject it.') from None

    def __call__(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        # Lists, because pyproj takes an array of one element for a scalar.
        lon, lat = self._transformer.transform(x.tolist(), y.tolist())
        return np.array(lon, dtype=float), np.array(lat, dtype=float)

    def impossible(self, lon: Floats, lat: Floats) -> Bools:
        """Which transformed points are off the Earth, or far outside the area that the CRS is for."""
        good = on_earth(lon, lat)
        if self.crs.is_projected and (area := self._area()):
            west, south, east, north = area
            span = (east - west) % 360 or 360
            with np.errstate(invalid="ignore"):
                good &= (lon - west + _BEYOND_AREA_DEG) % 360 <= span + 2 * _BEYOND_AREA_DEG
            good &= (lat >= south - _BEYOND_AREA_DEG) & (lat <= north + _BEYOND_AREA_DEG)
        return ~good

    def _area(self) -> tuple[float, float, float, float] | None:
        area = self.crs.area_of_use
        return area.bounds if area else None


def on_earth(lon: Floats, lat: Floats) -> Bools:
    return (np.abs(lon) <= 360) & (np.abs(lat) <= 90)


def look_like_degrees(x: Floats, y: Floats) -> bool:
    """Whether most of the points are within the range of longitudes and latitudes."""
    known = np.isfinite(x) & np.isfinite(y)
    small = (np.abs(x) <= 360) & (np.abs(y) <= 180)
    return bool(2 * small.sum() > known.sum())


def check_not_degrees(crs: "CRS", x: Floats, y: Floats, path: str | Path) -> None:
    """Refuse degrees that are labelled as metres or feet: they would all land at the false origin."""
    if crs.is_projected and crs.axis_info[0].unit_conversion_factor < 100 and look_like_degrees(x, y):
        raise GeohazError(
            f'{path}: its coordinates (such as {x[0]:.10g}, {y[0]:.10g}) look like degrees, but "{crs.name}" '
            f"is in {crs.axis_info[0].unit_name} units. For longitude and latitude, the CRS is EPSG:4326."
        )
