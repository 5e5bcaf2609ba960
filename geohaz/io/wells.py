"""Depths to basement at wells."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from geohaz.arrays import Bools
from geohaz.errors import GeohazError, warn
from geohaz.io.sites import read_points
from geohaz.io.tables import Table, heading_key, raise_problems
from geohaz.io.text import plain
from geohaz.site.thickness import Wells

_WORDS = ("thickness", "sediment", "sediment_thickness", "depth_to_basement", "basement_depth", "depth")
_SPELLINGS = {"m": ("m", "metres", "meters"), "ft": ("ft", "feet")}
_METRES = {"m": 1.0, "ft": 0.3048}
_DEEPEST_M = 25_000
_NO_DATA_CODES = (9999, 99999)


def read_wells(
    path: str | Path,
    *,
    column: str | None = None,
    unit: str | None = None,
    exclude: Sequence[tuple[str, str]] = (),
    crs: str | None = None,
) -> Wells:
    """Read a table or a point layer. `exclude` holds the (column, value) pairs of rows to leave out."""
    usual = [f"{word}_{end}" for word in _WORDS for end in (*_SPELLINGS["m"], *_SPELLINGS["ft"], "")]
    key = column or usual[0]
    columns = {
        key: [] if column else usual,
        "name": ["well", "well_name", "well_id", "id", "site", "station"],
    }
    points = read_points(path, columns, crs, required=[key])
    table = points.table
    heading = table.headings[key]
    rivals = [other for other in table.extra if heading_key(other) in map(heading_key, usual)]
    if rivals and not column:
        raise GeohazError(f'{path}: has both "{heading}" and "{rivals[0]}". Choose one with --column.')
    values, problems = table.numbers(key, blank_ok=True)
    thickness_m = values * _METRES[_unit(table, heading, unit)]
    wrong = (values < 0) | (thickness_m > _DEEPEST_M) | np.isin(values, _NO_DATA_CODES)
    for row in np.flatnonzero(wrong).tolist():
        problems[row] = (
            f"{table.where(row)}: {heading} is {values[row]:g}, which cannot be a thickness. "
            "Give the depth below the ground, not an elevation, and leave it blank if it is not known."
        )
    keep = ~_excluded(table, exclude)
    raise_problems({row: text for row, text in (problems | points.problems).items() if keep[row]})
    if len(blank := np.flatnonzero(keep & np.isnan(values))):
        warn(f"{table.where(blank[0])}: {heading} is blank. Left out {len(blank)} such row(s).")
    rows = np.flatnonzero(keep & ~np.isnan(values))
    if not len(rows):
        raise GeohazError(f"{path}: no row with a thickness is left. Check the column and the exclusions.")
    names = table.text("name") if "name" in table else [""] * len(table)
    labels = [names[row] or f"{table.row_word} {table.lines[row]}" for row in rows]
    return Wells(labels, points.lon[rows], points.lat[rows], thickness_m[rows])


def _unit(table: Table, heading: str, given: str | None) -> str:
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())
    named = next((unit for unit, ends in _SPELLINGS.items() if set(words[-1:]) & set(ends)), None)
    if given is not None and given not in _METRES:
        raise GeohazError(f'The unit "{given}" is not known. Give m or ft.')
    if named and given and named != given:
        raise GeohazError(
            f'{table.path}: "{heading}" is in {named}, but the unit {given} was given. Drop one.'
        )
    if unit := named or given:
        return unit
    raise GeohazError(
        f'{table.path}: "{heading}" does not say whether it is in metres or feet. '
        "End the heading with _m or _ft, or give --unit."
    )


def _excluded(table: Table, exclude: Sequence[tuple[str, str]]) -> Bools:
    by_heading = {table.headings[name]: cells for name, cells in table.columns.items()} | table.extra
    excluded = np.zeros(len(table), dtype=bool)
    for column, value in exclude:
        heading = next((name for name in by_heading if heading_key(name) == heading_key(column)), None)
        if heading is None:
            raise GeohazError(f'{table.path}: has no column "{column}". It has {", ".join(by_heading)}.')
        cells = replace(table, columns=by_heading).text(heading)
        matches = np.array([plain(cell).casefold() == plain(value).casefold() for cell in cells])
        if not matches.any():
            raise GeohazError(
                f'{table.path}: no row has {heading} = "{value}" to leave out. '
                f"Its values include {', '.join(sorted(set(cells))[:10])}."
            )
        excluded |= matches
    return excluded
