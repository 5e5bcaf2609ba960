"""`level_at`, compiled for the many curves of a map. A look-up cannot wait for numba, and so keeps the plain one."""

import math
from collections.abc import Sequence

import numpy as np

from geohaz.core import interpolation
from geohaz.core.arrays import Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.elementary import exp, ln
from geohaz.core.interpolation import LEAST_FALL, LN_ZERO, Reading, intervals

_cubic, _place_on = inlined(interpolation.cubic), inlined(interpolation.place_on)
_BELOW, _ABOVE, _AT_END = int(Reading.BELOW), int(Reading.ABOVE), int(Reading.AT_END)
_CURVES_AT_ONCE = 256


def levels_at(levels: Floats, rates: Floats, annual_rates: Sequence[float]) -> tuple[Floats, Ints]:
    """By annual rate and then by curve, for float32 curves along the last axis of `rates`."""
    flat, shape = np.ascontiguousarray(rates.reshape(-1, len(levels))), (len(annual_rates), *rates.shape[:-1])
    values, readings = np.empty((shape[0], len(flat))), np.empty((shape[0], len(flat)), np.int8)
    around, *by_interval = intervals(levels)
    for row, annual_rate in enumerate(annual_rates):
        _read(flat, annual_rate, around, np.vstack(by_interval), values[row], readings[row])
    return values.reshape(shape), readings.reshape(shape)


@kernel
def _read(
    rates: Floats, annual_rate: float, around: Ints, by_interval: Floats, values: Floats, readings: Ints
) -> None:
    """Fill in the level at which each of the `rates` (curves, levels) has this one, and its `Reading`.

    `around` (4, intervals) and the rows of `by_interval` (6, intervals) are from `intervals`.
    """
    count, asked, ln_rate = rates.shape[1], np.float32(annual_rate), math.log(annual_rate)
    work, found = np.empty((10, _CURVES_AT_ONCE)), np.empty(_CURVES_AT_ONCE)
    for start in range(0, len(rates), _CURVES_AT_ONCE):
        some = np.uint32(min(_CURVES_AT_ONCE, len(rates) - start))
        for i in range(some):
            curve, reached = np.uint32(start + i), np.int32(0)
            for level in range(count):
                reached = np.int32(reached + (rates[curve, level] >= asked))
            index = np.uint32(min(max(int(reached) - 1, 0), count - 2))
            for row in range(4):
                work[row, i] = rates[curve, np.uint32(around[row, index])]
            for row in range(6):
                work[4 + row, i] = by_interval[row, index]
            readings[curve] = _BELOW if reached == 0 else _ABOVE if reached == count else 0
        for row in range(4):
            for i in range(some):
                work[row, i] = max(ln(work[row, i]), LN_ZERO)
        for i in range(some):  # all but the gathering is done several at a time
            a, b, c, d = work[0, i], work[1, i], work[2, i], work[3, i]
            rises = min(b - a, -LEAST_FALL), min(c - b, -LEAST_FALL), min(d - c, -LEAST_FALL)
            t = _place_on(
                _cubic(rises, (work[6, i], work[7, i]), (work[8, i], work[9, i])), (ln_rate - b) / rises[1]
            )
            found[i] = exp(work[4, i] + work[5, i] * (1 - exp(ln_rate - b) if c <= LN_ZERO else t))
        for i in range(some):
            curve = np.uint32(start + i)
            values[curve] = math.nan if readings[curve] else found[i]
            if math.isnan(rates[curve, 0]):  # no curve at all: not a fault of the levels
                readings[curve] = 0
            elif not readings[curve] and work[2, i] <= LN_ZERO:
                readings[curve] = _AT_END
