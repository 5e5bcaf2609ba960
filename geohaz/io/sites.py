"""Lists of sites at which to give the hazard."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from geohaz.arrays import Floats
from geohaz.errors import GeohazError, warn
from geohaz.io.coordinates import likely_cause, range_problem, read_points
from geohaz.io.tables import Table, heading_key
from geohaz.site.soil import THICKNESS, VS30, Quantity

__all__ = ["Sites", "likely_cause", "read_points", "read_sites"]

_THICKNESS = ("sediment", "sediments", "sediment_thickness", "sed_thickness")
_COLUMNS = {
    "site": ("name", "site_name", "site_id", "station", "label", "id", "location", "town", "city"),
    "sediment_m": [f"{word}_{unit}" for word in _THICKNESS for unit in ("m", "metres", "meters")],
    "sediment_ft": [f"{word}_{unit}" for word in _THICKNESS for unit in ("ft", "feet")],
    "vs30_m_s": ("vs30", "vs30_mps", "vs30_m_sec"),
    "vs30_ft_s": ("vs30_fps", "vs30_ft_sec"),
}
_M_PER_FT = 0.3048


@dataclass(frozen=True)
class Sites:
    """Sites in the order of their file. A bad row keeps its place, with NaN coordinates."""

    names: list[str]
    lon: Floats
    lat: Floats
    problems: dict[int, str] = field(default_factory=dict)
    """What is wrong with a row, by its index."""
    extra: dict[str, list[Any]] = field(default_factory=dict)
    """The user's other columns."""
    sediment_m: Floats | None = None
    """None without such a column; NaN where a site leaves it blank. So is `vs30_m_s`."""
    vs30_m_s: Floats | None = None
    given: dict[str, list[Any]] = field(default_factory=dict)
    """Columns that were read, as the user wrote them, where `site`, `lon` and `lat` do not repeat them."""

    def __len__(self) -> int:
        return len(self.names)

    @property
    def signed_lon(self) -> Floats:
        """Longitudes from -180 to 180."""
        return np.where(self.lon > 180, self.lon - 360, self.lon)

    @classmethod
    def single(cls, lon: float, lat: float, name: str = "1") -> "Sites":
        """One site, in WGS84 degrees."""
        if problem := range_problem(lon, lat):
            raise GeohazError(f"The {problem}")
        return cls([name], np.array([lon], dtype=float), np.array([lat], dtype=float))


def read_sites(path: str | Path, crs: str | None = None, *, layer: str | None = None) -> Sites:
    """Read a table or a point layer. A site with no name is named by its place in the list, from 1."""
    points = read_points(path, _COLUMNS, crs, layer=layer)
    table, problems = points.table, dict(points.problems)
    for heading in table.extra:
        if heading_key(heading) in map(heading_key, _THICKNESS):
            warn(f'{path}: "{heading}" has no unit, so it was not used. Head it sediment_m or sediment_ft.')
    sediment_m = _measure(table, "sediment_m", "sediment_ft", problems, THICKNESS)
    vs30_m_s = _measure(table, "vs30_m_s", "vs30_ft_s", problems, VS30)
    points.lon[list(problems)] = points.lat[list(problems)] = np.nan
    names = table.text("site") if "site" in table else [""] * len(table)
    return Sites(
        [name or str(number) for number, name in enumerate(names, 1)],
        points.lon,
        points.lat,
        dict(sorted(problems.items())),
        table.extra,
        sediment_m,
        vs30_m_s,
        {
            heading: table.columns[name]
            for name, heading in sorted(table.headings.items(), key=lambda item: item[0] != "site")
            if (heading != "site" if name in _COLUMNS else problems) and heading not in table.extra
        },
    )


def _measure(
    table: Table, metric: str, feet: str, problems: dict[int, str], quantity: Quantity
) -> Floats | None:
    """An optional column in metres, from the one that the table has. Adds bad rows to `problems`."""
    names = [name for name in (metric, feet) if name in table]
    if not names:
        return None
    if len(names) == 2:
        raise GeohazError(
            f'{table.path}: has both "{table.headings[metric]}" and "{table.headings[feet]}". Keep one.'
        )
    values, bad = table.numbers(names[0], blank_ok=True)
    scale = _M_PER_FT if names[0] == feet else 1.0
    low, high = quantity.low / scale, quantity.high / scale
    for row in np.flatnonzero((values < low) | (values > high)).tolist():
        bad[row] = (
            f"{table.where(row)}: {table.headings[names[0]]} is {values[row]:g}, but must be "
            f"from {low:,.0f} to {high:,.0f}. Leave it blank if it is not known."
        )
        values[row] = np.nan
    for row, message in bad.items():
        problems.setdefault(row, message)
    return values * scale
