"""Acceleration histories in files: PEER .AT2, columns of text, and SHAKE input."""

import re
from pathlib import Path

import numpy as np

from geohaz.arrays import Floats
from geohaz.errors import GeohazError
from geohaz.io.new_files import replacing
from geohaz.io.text import parse_number, plain, read_text
from geohaz.motion.accelerogram import G_CM_S2, Accelerogram

_IN_G = {
    "g": 1.0,
    "m/s2": 100 / G_CM_S2,
    "cm/s2": 1 / G_CM_S2,
    "in/s2": 2.54 / G_CM_S2,
    "ft/s2": 30.48 / G_CM_S2,
}
_UNIT = re.compile(
    r"(?<![a-z%/])(?:(cm|m|in|ft)[/_ ]s(?:ec)?(?:\^?2|²|\*\*2|/s(?:ec)?)|(gal|g))(?![a-z0-9/])"
)
_OTHER_UNIT = re.compile(r"(%|percent|milli|micro|\d[*x ]|/)[ _-]*(of )?g\b")
_REAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?"
_NEW_HEADER = re.compile(rf"NPTS\s*=\s*(\d+)[\s,;]*DT\s*=\s*({_REAL})", re.IGNORECASE)
_OLD_HEADER = re.compile(rf"^\s*(\d+)[\s,]+({_REAL})[\s,]+NPTS", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")  # but not a spreadsheet's #N/A
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.)")
_HIGHEST_G, _LONGEST_STEP_S, _FEWEST_SAMPLES = 20.0, 0.1, 8
SHAKE_FORMAT = "(8F10.6)"

NumberedLines = list[tuple[int, str]]


def read_record(path: str | Path, unit: str | None = None, time_step_s: float | None = None) -> Accelerogram:
    """A PEER .AT2, columns of time and acceleration, or one column of acceleration.

    `unit` and `time_step_s` are needed where the file does not state them, and must agree where it does.
    """
    lines = [(n, text) for n, line in enumerate(read_text(path).split("\n"), 1) if (text := plain(line))]
    for i, (_, line) in enumerate(lines[:20]):
        if header := _NEW_HEADER.search(line) or _OLD_HEADER.search(line):
            values, heading = _peer(path, lines[:i], lines[i + 1 :], int(header[1]))
            own_step_s: float | None = float(header[2].lower().replace("d", "e"))
            break
    else:
        values, own_step_s, heading = _columns(path, lines)
    step_s = time_step_s if own_step_s is None else own_step_s
    if step_s is None:
        raise GeohazError(
            f"{path}: has one column, and no times. Give the time step in seconds (--time-step)."
        )
    if time_step_s is not None and not abs(time_step_s - step_s) <= 1e-3 * step_s:
        raise GeohazError(f"{path}: its time step is {step_s:g} s, not {time_step_s:g} s. Leave yours out.")
    if not 1e-5 <= step_s <= _LONGEST_STEP_S:
        raise GeohazError(
            f"{path}: the time step is {step_s:g} s. Give seconds, from 0.00001 to {_LONGEST_STEP_S}."
        )
    if len(values) < _FEWEST_SAMPLES or not np.ptp(values):
        raise GeohazError(f"{path}: holds no shaking in its {len(values)} values. Give a whole record.")
    name = _unit(path, heading, unit)
    record = Accelerogram(values * _IN_G[name], step_s)
    if record.pga_g > _HIGHEST_G:
        raise GeohazError(f"{path}: read in {name}, its peak is {record.pga_g:.4g} g. Check the unit.")
    return record


def _unit(path: str | Path, heading: str, given: str | None) -> str:
    def named(text: str) -> set[str]:
        found = _UNIT.findall(_OTHER_UNIT.sub("", text.lower()))
        return {f"{length}/s2" if length else {"gal": "cm/s2", "g": "g"}[word] for length, word in found}

    stated, choices = named(heading), ", ".join(_IN_G)
    if _OTHER_UNIT.search(heading.lower()) and not stated:
        raise GeohazError(
            f'{path}: "{heading}" names a fraction of g. Convert the record to one of {choices}.'
        )
    if given is None:
        if len(stated) != 1:
            raise GeohazError(
                f"{path}: does not state one unit of acceleration. Give it (--unit): {choices}."
            )
        return stated.pop()
    if not _UNIT.fullmatch(given.strip().lower()):
        raise GeohazError(
            f"'{given}' is not a unit of acceleration that geohaz reads. Give one of {choices}."
        )
    (name,) = named(given)
    if stated and name not in stated:
        raise GeohazError(
            f"{path}: says that it is in {min(stated)}, not {given}. Leave the unit out, or mend the file."
        )
    return name


def _peer(path: str | Path, titles: NumberedLines, body: NumberedLines, count: int) -> tuple[Floats, str]:
    heading = next((line for _, line in reversed(titles) if "UNITS" in line.upper()), "")
    if kind := re.match("VELOCITY|DISPLACEMENT", heading.upper()):
        raise GeohazError(f"{path}: holds {kind[0].lower()}. Give the record's acceleration, the .AT2 file.")
    values = [_number(path, n, word) for n, line in body for word in _RUN_TOGETHER.sub(" ", line).split()]
    if len(values) < count or any(values[count:]):  # some writers fill the last line with zeros
        raise GeohazError(
            f"{path}: its header promises {count:,} values, and it holds {len(values):,}. Fetch it again, or mend NPTS."
        )
    return np.array(values[:count]), re.split(r"[.,] ", heading[heading.upper().find("UNITS") :])[0]


def _columns(path: str | Path, lines: NumberedLines) -> tuple[Floats, float | None, str]:
    """Accelerations, the time step if there are times, and the heading of the accelerations."""
    sample = lines[len(lines) // 2][1] if lines else ""
    spaced = re.fullmatch(r"\S*\d,\d\S*\d(\s+\S*\d,\d\S*)+", sample)  # with decimal commas
    mark = next((one for one in (";\t" if spaced else ";\t,") if one in sample), None)
    rows = [(n, [cell.strip(' "') for cell in line.strip(mark).split(mark)]) for n, line in lines]
    rows = [(n, cells) for n, cells in rows if any(cells)]
    first = next(
        (i for i, (_, cells) in enumerate(rows) if re.match(r"'?[+-]?[.,]?\d[\d.,eEdD+-]*$", cells[0])), None
    )
    if first is None:
        raise GeohazError(
            f"{path}: has no rows of numbers. Give a PEER .AT2, or columns of time and acceleration."
        )
    before = rows[first - 1][1] if first else []
    if len(before) == len(rows[first][1]) > 1 and re.fullmatch(_REAL, before[-1].replace(",", ".")):
        first -= 1  # a row with a bad time, and not a heading
    names = rows[first - 1][1] if first else []
    body = [(n, cells) for n, cells in rows[first:] if not _COMMENT.match(cells[0])]
    width = len(body[0][1])
    if odd := next((row for row in body if len(row[1]) != width), None):
        raise GeohazError(
            f"{path}, line {odd[0]}: has {len(odd[1])} values, and line {body[0][0]} has {width}. Give a time and an "
            "acceleration on each line."
        )
    headed = len(names) == width
    accelerations = [k for k, name in enumerate(names) if headed and "acc" in name.lower()]
    if width > 2 and len(accelerations) != 1:
        raise GeohazError(f"{path}: has {width} columns. Keep two: time in seconds, and one acceleration.")
    column = accelerations[0] if len(accelerations) == 1 else width - 1
    decimal = "," if mark != "," and any("," in cell for _, cells in body[:50] for cell in cells) else "."
    values = np.array([_number(path, n, cells[column], decimal) for n, cells in body])
    heading = names[column] if headed else " ".join(names)
    if width == 1 or len(body) < 2:
        return values, None, heading
    clock = next((k for k, name in enumerate(names) if headed and "time" in name.lower()), int(column == 0))
    time_s = np.array([_number(path, n, cells[clock], decimal) for n, cells in body])
    usual_s = float(np.median(np.diff(time_s)))
    if len(uneven := np.flatnonzero(np.abs(np.diff(time_s) - usual_s) >= 0.26 * usual_s)):
        raise GeohazError(
            f"{path}, line {body[uneven[0] + 1][0]}: the time goes from {time_s[uneven[0]]:g} to "
            f"{time_s[uneven[0] + 1]:g} s. Give times that rise in even steps."
        )
    return values, float(f"{(time_s[-1] - time_s[0]) / (len(time_s) - 1):.9g}"), heading


def _number(path: str | Path, line: int, word: str, decimal: str = ".") -> float:
    try:
        return parse_number(re.sub(r"(?<=\d)[dD](?=[+-]\d)", "e", word), decimal=decimal)
    except ValueError as error:
        raise GeohazError(f"{path}, line {line}: the value {error}. Mend or remove the line.") from None


def write_record(path: str | Path, record: Accelerogram, title: str = "", description: str = "") -> None:
    """Write a PEER .AT2, a .csv with velocity and displacement, a .shake, or else two columns. All are in g."""
    path, values, step_s = Path(path), record.acceleration_g, record.time_step_s
    title, description = (
        " ".join(text.split()).encode("ascii", "replace").decode() for text in (title, description)
    )
    match path.suffix.lower():
        case ".at2":
            head = [title or "geohaz", description or "-", "ACCELERATION TIME SERIES IN UNITS OF G"]
            lines = [
                *head,
                f"NPTS={len(values):7d}, DT={_step_text(step_s):>8} SEC",
                *_rows(values, "%15.7E", 5),
            ]
        case ".shake":
            layout = (
                f"{len(values)} values in g, time step {step_s:.9g} s, 3 header lines, format {SHAKE_FORMAT}"
            )
            lines = [
                title[:80],
                description[:80],
                layout,
                *_rows(np.r_[values, np.zeros(-len(values) % 8)], "%10.6f", 8),
            ]
        case ".csv":
            table = np.c_[record.time_s, values, record.velocity_cm_s, record.displacement_cm]
            head = ["time_s,acceleration_g,velocity_cm_s,displacement_cm"]
            lines = head + ["%.9g,%.7e,%.6g,%.6g" % tuple(row) for row in table.tolist()]  # noqa: UP031
        case _:
            pairs = zip(record.time_s.tolist(), values.tolist(), strict=True)
            lines = ["time_s acceleration_g", *(f"{time_s:.9g} {value:.7e}" for time_s, value in pairs)]
    with replacing(path) as partial:
        partial.write_bytes("\n".join([*lines, ""]).encode("ascii"))


def _step_text(step_s: float) -> str:
    return f"{step_s:.4f}" if round(step_s, 4) == step_s else f"{step_s:.10f}"


def _rows(values: Floats, form: str, width: int) -> list[str]:
    numbers = values.tolist()
    return [
        form * len(row) % tuple(row) for i in range(0, len(numbers), width) if (row := numbers[i : i + width])
    ]
