"""Earthquake catalogs: the USGS text layout, and tables or point layers such as ComCat's."""

import calendar
import re
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from geohaz.arrays import Bools, Floats
from geohaz.errors import GeohazError, warn
from geohaz.io.coordinates import Points, range_problem, read_points
from geohaz.io.tables import Table, build_table, raise_problems
from geohaz.io.text import plain, read_text
from geohaz.seismicity.catalog import Catalog

_CLOCK = ("year", "month", "day", "hour", "minute", "second")
_COLUMNS = {
    "mag": ("magnitude", "mw", "mblg", "mb", "ml", "m"),
    "mag_type": ("magnitude_type",),
    "type": ("event_type",),
    "date": ("origin_time", "datetime", "date_utc", "time", "time_utc"),
    "year": ("yr",),
    "month": ("mo",),
    "day": ("dy",),
    "hour": ("hr",),
    "minute": ("min",),
    "second": ("sec",),
}
_USGS_FIELDS = ("mag", "lon", "lat", "depth", *_CLOCK)
_USGS_RECORD = re.compile(r"(-?[\d.]+\s+){4}\d{3,4}(\s+\d\d?){4}\s+[\d.]+")
_USGS_SUFFIXES = {"", ".txt", ".dat", ".cat", ".cc", ".c2", ".c3", ".c4"}
_NOT_EARTHQUAKES = re.compile(r"blast|explosion|mining|mine |collapse|burst|boom|slide|ice|noise|other event")


def read_catalog(path: str | Path, crs: str | None = None) -> Catalog:
    """Read a catalog. Blasts, repeated rows and rows with no magnitude are left out, with a warning."""
    path = Path(path)
    points = _usgs_text(path) or read_points(path, _COLUMNS, crs, required=["mag"])
    table = points.table
    mag, problems = table.numbers("mag", blank_ok=True)
    for row in np.flatnonzero((mag < -5) | (mag > 9.8)).tolist():
        problems[row] = f"{table.where(row)}: {mag[row]:g} is not a magnitude. Leave it blank if not known."
    year = _decimal_years(table, problems)
    raise_problems(problems | points.problems)
    keep = np.ones(len(table), dtype=bool)
    _leave_out(table, keep, np.isnan(mag), "has no magnitude")
    if "type" in table:
        blasts = np.array([bool(_NOT_EARTHQUAKES.search(kind.lower())) for kind in table.text("type")])
        _leave_out(table, keep, blasts, "is, by its type, not an earthquake")
    repeated = year % 1 != 0  # two earthquakes that are dated by year alone may well be alike
    repeated[np.unique([points.lon, points.lat, mag, year], axis=1, return_index=True)[1]] = False
    _leave_out(table, keep, repeated, "repeats the time, place and magnitude of an earlier row")
    if not keep.any():
        raise GeohazError(f"{path}: has no earthquake with a magnitude. Check the magnitude column.")
    if "mag_type" in table:
        scales = Counter(kind.lower() for kind in np.array(table.text("mag_type"))[keep] if kind)
        if len(scales) > 1:
            listed = ", ".join(f"{count} {kind}" for kind, count in scales.most_common(6))
            warn(
                f"{path}: mixes magnitude types ({listed}), which are taken as one scale. Convert them first."
            )
    return Catalog(points.lon, points.lat, mag, year).select(keep)


def _leave_out(table: Table, keep: Bools, rows: Bools, why: str) -> None:
    if len(found := np.flatnonzero(keep & rows)):
        warn(f"{table.where(found[0])}: {why}. Left out {len(found)} such row(s).")
    keep &= ~rows


def _usgs_text(path: Path) -> Points | None:
    """Rows of magnitude, longitude, latitude, depth and time under any titles; None for another layout."""
    if path.suffix.lower() not in _USGS_SUFFIXES or path.is_dir():
        return None
    lines = [plain(line) for line in read_text(path).split("\n")]
    start = next((i for i, line in enumerate(lines) if _USGS_RECORD.match(line)), None)
    if start is None or any({"lat", "latitude"} & set(line.lower().split()) for line in lines[:start]):
        return None
    rows = {
        number: line.split() + [""] * len(_USGS_FIELDS)
        for number, line in enumerate(lines, 1)
        if line and line[0] != "#" and (number > start or len(re.findall(r"(?<!\S)-?[\d.]+(?!\S)", line)) > 4)
    }
    data = [(name, [cells[i] for cells in rows.values()]) for i, name in enumerate(_USGS_FIELDS)]
    table = build_table(path, data, dict.fromkeys(_USGS_FIELDS, ()), (), lines=list(rows), row_word="line")
    (lon, lon_problems), (lat, lat_problems) = table.numbers("lon"), table.numbers("lat")
    problems = table.numbers("second")[1] | lat_problems | lon_problems  # a short row has shifted fields
    for row in range(len(table)):
        if problem := range_problem(lon[row], lat[row]):
            problems.setdefault(row, f"{table.where(row)}: {problem}")
    return Points(table, lon, lat, problems)


def _decimal_years(table: Table, problems: dict[int, str]) -> Floats:
    """Times from year, month, ... columns, or else from ISO dates. Adds bad rows to `problems`."""
    if "year" in table:
        clock = np.zeros((len(table), len(_CLOCK)))
        for i, name in enumerate(_CLOCK):
            if name in table:
                values, bad = table.numbers(name, blank_ok=name != "year")
                clock[:, i] = np.nan_to_num(values)
                problems.update(bad)
        cells = [" ".join(f"{part:g}" for part in parts) for parts in clock]
        cure = "Give a full year, and a month, day, hour, minute and second that exist."
    elif "date" in table:
        cells = table.text("date")
        cure = "Write it year first, like 1886-09-01 or 1886-09-01T02:51:00Z, or add a column headed year."
    else:
        raise GeohazError(f"{table.path}: has no column of times. Head one time, date or year.")
    years = np.full(len(table), np.nan)
    for row, cell in enumerate(cells):
        try:
            years[row] = _from_clock(*clock[row]) if "year" in table else _from_iso(cell)
        except (ValueError, OverflowError):
            problems.setdefault(row, f'{table.where(row)}: "{cell}" cannot be read as a time. {cure}')
    return years


def _from_clock(year: float, month: float, day: float, hour: float, minute: float, second: float) -> float:
    """An unknown month or day is written as 0. A year may carry its own fraction."""
    if not (100 <= year < 3000 and 0 <= day <= 31 and 0 <= hour <= 24 and 0 <= minute <= 60 >= second >= 0):
        raise ValueError
    since = timedelta(days=max(day - 1, 0), hours=hour, minutes=minute, seconds=second)
    return max(year, _decimal_year(datetime(int(year), int(month) or 1, 1, tzinfo=UTC) + since))


def _from_iso(text: str) -> float:
    text = re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", plain(text)).removesuffix(" UTC")
    time = datetime.fromisoformat(text)
    return _decimal_year(time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC))


def _decimal_year(time: datetime) -> float:
    length = timedelta(days=365 + calendar.isleap(time.year))
    return time.year + (time - datetime(time.year, 1, 1, tzinfo=UTC)) / length
