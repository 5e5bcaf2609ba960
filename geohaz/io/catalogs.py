"""Earthquake catalogs: the USGS text layout, and tables or point layers such as ComCat's."""

import calendar
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from geohaz.arrays import Bools, Floats
from geohaz.errors import GeohazError, warn
from geohaz.io.coordinates import Points, range_problem, read_points
from geohaz.io.tables import Table, build_table, heading_key, raise_problems
from geohaz.io.text import plain, read_text
from geohaz.seismicity.catalog import SCALES, Catalog

_CLOCK = ("year", "month", "day", "hour", "minute", "second")
_COLUMNS = {
    "mag": ("magnitude", "mw", "mblg", "mb", "ml", "m"),
    "mag_type": ("magnitude_type", "mag_scale"),
    "type": ("event_type",),
    "date": ("origin_time", "datetime", "date_utc", "time", "time_utc"),
    "year": ("yr",),
    "month": ("mo",),
    "day": ("dy",),
    "hour": ("hr",),
    "minute": ("min",),
    "second": ("sec",),
}
_DAY = re.compile(r"\d{4}\D\d\d\D\d\d([ T]00:00:00)?")
_TIME_OF_DAY = re.compile(r"\d\d:\d\d")
_USGS_FIELDS = ("mag", "lon", "lat", "depth", *_CLOCK)
_USGS_RECORD = re.compile(r"(-?[\d.]+\s+){4}\d{3,4}(\s+\d\d?){4}\s+[\d.]+")
_USGS_SUFFIXES = {"", ".txt", ".dat", ".cat", ".cc", ".c2", ".c3", ".c4"}
_USGS_SCALE = re.compile(r"^\W*format\W+(mw|mblg|mb)\s*,", re.IGNORECASE | re.MULTILINE)
_NOT_EARTHQUAKES = re.compile(
    r"blast|explosion|quarry|mining|mine |collapse|burst|boom|slide|avalanche|ice|noise|meteor|eruption|crash"
    r"|other event|not existing|^(qb|ex|nt|sn)$"
)
_EARTHQUAKES = re.compile(r"(earthquake|eq|)")
_SCALE_OF_TYPE = {"mw": re.compile(r"mw[wcbrp]?"), "mblg": re.compile(r"mblg|mlg|lg|mn")}


@dataclass(frozen=True)
class CatalogFile:
    """A catalog, with what else its file says of each earthquake."""

    catalog: Catalog
    mag_types: list[str]
    """As the file names them, in lower case; "" if it does not."""
    scales: list[str]
    """Each is "mw" or "mblg" where the type is one of them, or was declared to be. Else the type itself."""
    extra: dict[str, list[Any]]

    def select(self, keep: Bools) -> "CatalogFile":
        return CatalogFile(
            self.catalog.select(keep),
            list(compress(self.mag_types, keep)),
            list(compress(self.scales, keep)),
            {heading: list(compress(cells, keep)) for heading, cells in self.extra.items()},
        )

    def rows(self) -> Iterator[dict[str, Any]]:
        """Rows under ComCat's headings, which `read_catalog` reads back."""
        events = self.catalog
        for i, scale in enumerate(self.scales):
            row: dict[str, Any] = {
                "time": _to_iso(events.year[i]),
                "latitude": float(events.lat[i]),
                "longitude": float((events.lon[i] + 180) % 360 - 180),
                "mag": float(events.mag[i]),
                "magType": scale,
            }
            yield row | {heading: str(cells[i]) for heading, cells in self.extra.items()}

    def require_scales(self, path: Path) -> None:
        """Refuse magnitudes that are neither Mw nor mbLg."""
        problems = [
            f'{path}: {count:,} magnitude(s) are of type "{kind}", which is neither Mw nor mbLg. Say what to '
            f"take them as, with --scale {kind}=mw, --scale {kind}=mblg or --scale {kind}=drop."
            if kind
            else f"{path}: {count:,} magnitude(s) have no type. Give --scale mw, --scale mblg or --scale drop."
            for kind, count in Counter(self.scales).most_common()
            if kind not in SCALES
        ]
        if problems:
            raise GeohazError(*problems[:20])


def read_catalog(
    path: str | Path, crs: str | None = None, scales: Mapping[str, str] | None = None
) -> Catalog:
    """The earthquakes of `read_catalog_file`, with a warning if their magnitudes are on several scales."""
    file = read_catalog_file(Path(path), crs, scales)
    warn_if_mixed(Path(path), file)
    return file.catalog


def warn_if_mixed(path: Path, file: CatalogFile) -> None:
    if len(set(file.scales)) > 1:
        warn(
            f"{path}: mixes magnitude types ({tally(file.scales)}), which are taken as one scale. "
            "Run `geohaz catalog convert` first."
        )


def read_catalog_file(
    path: Path, crs: str | None = None, scales: Mapping[str, str] | None = None
) -> CatalogFile:
    """Read a catalog. Blasts, repeated rows and rows with no magnitude are left out, with a warning.

    `scales` says what to take a magnitude type as: "mw", "mblg" or "drop". The type "" is that of rows with none.
    """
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
        _leave_out_blasts(table, keep)
    types = _mag_types(table)
    declared = {heading_key(kind): scale for kind, scale in (scales or {}).items()}
    for kind in sorted(declared.keys() - set(map(heading_key, set(types)))):
        which = f'is of type "{kind}"' if kind else "lacks a type"
        warn(f"{path}: no magnitude {which}, so that --scale has no effect. It has {tally(types)}.")
    scale_of = {kind: declared.get(heading_key(kind)) or _scale(kind) for kind in set(types)}
    taken = [scale_of[kind] for kind in types]
    _leave_out(table, keep, np.array(taken) == "drop", "has a magnitude type that --scale drops")
    repeated = keep & (year % 1 != 0)  # two earthquakes that are dated by year alone may well be alike
    firsts = np.unique(np.array([points.lon, points.lat, mag, year])[:, keep], axis=1, return_index=True)[1]
    repeated[np.flatnonzero(keep)[firsts]] = False
    _leave_out(table, keep, repeated, "repeats the time, place and magnitude of an earlier row")
    if not keep.any():
        raise GeohazError(f"{path}: has no earthquake with a magnitude. Check the magnitude column.")
    scale, *others = set(compress(taken, keep))
    catalog = Catalog(points.lon, points.lat, mag, year, scale if scale in SCALES and not others else None)
    return CatalogFile(catalog, types, taken, _other_columns(table)).select(keep)


def tally(kinds: Iterable[str]) -> str:
    """Counts for a message: `12 ml, 3 mww`."""
    return ", ".join(f"{count:,} {kind or 'of no type'}" for kind, count in Counter(kinds).most_common(12))


def _mag_types(table: Table) -> list[str]:
    """Each row's own type, or else the one that heads the magnitudes."""
    heading = heading_key(table.headings["mag"]).removeprefix("magnitude").removeprefix("mag")
    stated = table.text("mag_type") if "mag_type" in table else [""] * len(table)
    return [plain(kind).lower() or ("" if heading == "m" else heading) for kind in stated]


def _scale(kind: str) -> str:
    return next(
        (scale for scale, names in _SCALE_OF_TYPE.items() if names.fullmatch(heading_key(kind))), kind
    )


def _other_columns(table: Table) -> dict[str, list[Any]]:
    """The columns to carry along, renamed where they would be taken for those that `rows` writes."""
    written = {"time", "latitude", "longitude", "mag", "magtype", "date", "datetime", "origintime", "dateutc"}
    kept = {name: table.columns[name] for name in ("depth", "type") if name in table}
    return kept | {
        f"{heading} (input)" if heading_key(heading) in written else heading: cells
        for heading, cells in table.extra.items()
    }


def _leave_out_blasts(table: Table, keep: Bools) -> None:
    kinds = [plain(kind).lower().replace("_", " ") for kind in table.text("type")]
    blasts = np.array([bool(_NOT_EARTHQUAKES.search(kind)) for kind in kinds])
    _leave_out(
        table, keep, blasts, f"is, by its type, not an earthquake ({tally(compress(kinds, blasts & keep))})"
    )
    if odd := [kind for kind in compress(kinds, keep) if not _EARTHQUAKES.fullmatch(kind)]:
        warn(
            f"{table.path}: rows of these types are kept as earthquakes: {tally(odd)}. Delete any that are not."
        )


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
    data.append(("comment", [" ".join(cells[len(_USGS_FIELDS) :]).strip() for cells in rows.values()]))
    if title := _USGS_SCALE.search("\n".join(lines[:start])):  # the eastern catalogs write mb for mbLg
        data.append(("mag_type", ["mw" if title[1].lower() == "mw" else "mblg"] * len(rows)))
    wanted = dict.fromkeys((*_USGS_FIELDS, "mag_type"), ())
    table = build_table(path, data, wanted, (), lines=list(rows), row_word="line")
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
        for heading, times in table.extra.items():  # a date in one column, and the time of day in another
            if heading_key(heading) in ("time", "timeutc"):
                cells = [
                    f"{day[:10]}T{time}" if _DAY.fullmatch(day) and _TIME_OF_DAY.match(str(time)) else day
                    for day, time in zip(cells, times, strict=True)
                ]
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


def _to_iso(year: float) -> str:
    length_ms = (365 + calendar.isleap(int(year))) * 86_400_000
    time = datetime(int(year), 1, 1) + timedelta(milliseconds=round(year % 1 * length_ms))
    return time.isoformat(timespec="milliseconds") + "Z"
