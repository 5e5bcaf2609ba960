"""Printing rows as a table, CSV or JSON, and showing progress."""

import csv
import json
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from geohaz.cli.options import OutputFormat
from geohaz.errors import GeohazError

if TYPE_CHECKING:
    from geohaz.io.sites import Sites

Row = Mapping[str, Any]
_EXACT = ("lon", "lat", "poe", "level_g")  # echoes of the request, which are not rounded like results
_PLAIN_PROGRESS_S = 5.0


def print_rows(rows: Iterable[Row], output_format: OutputFormat) -> None:
    """Print rows that share their keys. A missing number is blank, or null in JSON."""
    if output_format == OutputFormat.JSON:
        print("[" + ",\n ".join(json.dumps(_rounded(row, 8)) for row in rows) + "]")
    elif output_format == OutputFormat.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        for number, row in enumerate(rows):
            if not number:
                writer.writerow(map(_inert, row))
            writer.writerow(map(_inert, _rounded(row, 8).values()))
    elif table := [_rounded(row, 4) for row in rows]:
        cells = [
            list(table[0]),
            *(["" if cell is None else str(cell) for cell in row.values()] for row in table),
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for line in cells:
            print("  ".join(map(str.ljust, line, widths)).rstrip())


def print_site_rows(
    rows: Iterable[Row], sites: "Sites", problems: Mapping[int, str], output_format: OutputFormat
) -> None:
    """Print rows under the sites' own names, with their other columns, then fail if any site had a problem."""
    problems = {i: f"site {sites.names[i]}: {problem}" for i, problem in problems.items()} | sites.problems

    def named(row: Row) -> Row:
        i = row["site"] - 1
        extra = {f"{key} (input)" if key in row else key: values[i] for key, values in sites.extra.items()}
        marked = {"problem": problems.get(i, "")} if problems else {}
        return {**row, "site": sites.names[i], **extra, **marked}

    print_rows(map(named, rows), output_format)
    if problems:
        shown = [problems[i] for i in sorted(problems)[:20]]
        raise GeohazError(
            *shown,
            f"{len(problems):,} of {len(sites.names):,} site(s) lack values; see the column 'problem'.",
        )


def _rounded(row: Row, digits: int) -> dict[str, Any]:
    return {
        key: _number(value, 10 if key in _EXACT else digits) if isinstance(value, float) else value
        for key, value in row.items()
    }


def _number(value: float, digits: int) -> float | None:
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() else float(f"{value:.{digits}g}")


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")):
        try:
            float(cell)
        except ValueError:
            return f"'{cell}"
    return cell


@contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """Bars on a terminal; in a log, a line at each stage's start and then every few seconds."""
    if not sys.stderr.isatty():
        printed: dict[str, float] = {}

        def log(stage: str, done: int, total: int) -> None:
            if time.monotonic() - printed.get(stage, -math.inf) > _PLAIN_PROGRESS_S:
                printed[stage] = time.monotonic()
                print(f"{stage}: {done} of {total}", file=sys.stderr)

        yield log
        return
    from rich.console import Console
    from rich.progress import Progress, TaskID

    tasks: dict[str, TaskID] = {}
    with Progress(console=Console(stderr=True), transient=True) as bars:

        def draw(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage, total=total)
            bars.update(tasks[stage], completed=done)

        yield draw


def print_caveat(caveat: str) -> None:
    if caveat:
        print(f"note: {caveat}", file=sys.stderr)
