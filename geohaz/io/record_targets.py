"""A user's own target spectrum, from a table."""

from pathlib import Path

import numpy as np

from geohaz.errors import GeohazError
from geohaz.io.tables import raise_problems, read_table
from geohaz.io.text import parse_number
from geohaz.motion.target import Target

_COLUMNS = {
    "period_s": ("period_sec", "period", "t_s", "t_sec"),
    "value_g": ("sa_g", "psa_g", "target_g", "acceleration_g", "spectral_acceleration_g"),
}


def read_target(path: Path) -> Target:
    """Columns `period_s` and `value_g`, as `geohaz spectrum` prints them. Period 0, or `PGA`, is PGA."""
    table = read_table(path, _COLUMNS)
    periods_s, problems = table.numbers(
        "period_s", parse=lambda cell: 0.0 if str(cell).upper() == "PGA" else parse_number(cell)
    )
    raise_problems(problems)
    values_g = table.strict_numbers("value_g")
    for row, (period_s, value_g) in enumerate(zip(periods_s, values_g, strict=True)):
        if period_s and not 0.01 <= period_s <= 20:
            problems[row] = (
                f"{table.where(row)}: the period is {period_s:g}. Give 0 for PGA, or 0.01 to 20 s."
            )
        elif not 0 < value_g <= 20:
            problems[row] = f"{table.where(row)}: the value is {value_g:g}. Give g, above 0 and up to 20."
        elif period_s in periods_s[:row]:
            problems[row] = f"{table.where(row)}: {period_s:g} s comes twice. Keep the rows of one spectrum."
    raise_problems(problems)
    if np.count_nonzero(periods_s) < 2:
        raise GeohazError(f"{path}: is too short for a spectrum. Give two or more periods besides PGA.")
    order = np.argsort(periods_s)
    return Target(periods_s[order], values_g[order])
