"""Reading a hazard curve between its levels: a monotone cubic in log level and log rate. No compiled code."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np

from geohaz.core.arrays import Floats, Ints

LN_ZERO, LEAST_FALL = -200.0, 1e-12
_Values: TypeAlias = Any  # arrays, or a kernel's scalars


class Reading(IntEnum):
    """How a value was found on its curve."""

    ON_CURVE = 0
    BELOW = 1  # even the lowest level is exceeded less often than asked: no value
    ABOVE = 2  # even the highest level is exceeded more often: no value
    AT_END = 3  # the curve falls to zero before the next level, so the value is known only to that step
    # `causes` tells these two from the rest of BELOW.
    NO_SOURCE = 4
    TOO_RARE = 5


def level_at(levels: Floats, rates: Floats, annual_rate: float | Sequence[float]) -> tuple[Floats, Ints]:
    """The level that each curve (along the last axis) exceeds at this rate, or NaN, and its `Reading`.

    Several rates give the results a first axis.
    """
    count, shape = len(levels), np.shape(annual_rate) + rates.shape[:-1]
    flat, asked = np.ascontiguousarray(rates.reshape(-1, count)), np.reshape(annual_rate, (-1, 1))
    reached = np.einsum(
        "aij->ai", (flat >= asked[..., None].astype(flat.dtype)).view(np.uint8), dtype=np.int32
    )
    step = _Step(levels, flat, np.clip(reached - 1, 0, count - 2))
    with np.errstate(all="ignore"):
        t = place_on(step.cubic, (np.log(asked) - step.y0) / step.rise)
        t = np.where(step.ends, 1 - asked / np.exp(step.y0), t)
    reading = np.select(
        [reached == 0, reached == count, step.ends], [Reading.BELOW, Reading.ABOVE, Reading.AT_END]
    )
    on_curve = (reached > 0) & (reached < count)
    level = np.exp(step.x0 + np.where(on_curve, t, np.nan) * step.run)
    reading[:, np.isnan(flat[:, 0])] = Reading.ON_CURVE  # no curve at all: not a fault of the levels
    return level.reshape(shape), reading.reshape(shape)


def rate_at(levels: Floats, rates: Floats, level: Floats) -> Floats:
    """The rate of each curve at its own level, which must lie within the levels."""
    ln_level = np.log(np.broadcast_to(level, rates.shape[:-1])).ravel()
    index = np.clip(np.searchsorted(np.log(levels), ln_level) - 1, 0, len(levels) - 2)
    step = _Step(levels, rates.reshape(-1, len(levels)), index)
    t = np.clip((ln_level - step.x0) / step.run, 0, 1)
    linear, square, cube = step.cubic
    rate = np.where(
        step.ends,
        np.exp(step.y0) * (1 - t),
        np.exp(step.y0 + step.rise * t * (linear + t * (square + t * cube))),
    )
    return np.where(step.y0 <= LN_ZERO, 0.0, rate).reshape(rates.shape[:-1])


def intervals(levels: Floats) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    """What depends on the levels alone, for each interval between two.

    That is the four levels around it (4, intervals); its start and length in ln(level); and the weights of its own
    slope and of its neighbour's, at each end (2, intervals).
    """
    around = np.clip(np.arange(len(levels) - 1) + np.arange(-1, 3)[:, None], 0, len(levels) - 1)
    x = np.log(levels)[around]
    run = np.diff(x, axis=0)
    inner = (run[1] + 2 * run[::2]) / (3 * (run[1] + run[::2]))
    outer = (1 - inner) * run[::2] / run[1]
    return around, x[1], run[1], np.where(run[::2] > 0, inner, 1.0), outer  # with no neighbour, only its own


def cubic(rises: _Values, inner: _Values, outer: _Values) -> tuple[_Values, _Values, _Values]:
    """The coefficients of t, t² and t³ from (0, 0) to (1, 1), with Fritsch & Butland's end slopes.

    `rises` are those of ln(rate) before, in and after an interval. The weights are from `intervals`.
    """
    start = 1 / (inner[0] + outer[0] * rises[1] / rises[0])
    end = 1 / (inner[1] + outer[1] * rises[1] / rises[2])
    return start, 3 - 2 * start - end, start + end - 2


def place_on(coefficients: tuple[_Values, _Values, _Values], goal: _Values) -> _Values:
    """Where from 0 to 1 a `cubic` has this value, by Newton's method."""
    linear, square, cube = coefficients
    t = goal = np.minimum(np.maximum(goal, 0.0), 1.0)
    for _ in range(4):
        slope = np.maximum(linear + t * (2 * square + 3 * t * cube), 0.05)
        t = np.minimum(np.maximum(t - (t * (linear + t * (square + t * cube)) - goal) / slope, 0.0), 1.0)
    return t


class _Step:
    """One interval of each curve."""

    def __init__(self, levels: Floats, rates: Floats, index: Ints) -> None:
        around, *by_interval = intervals(levels)
        self.x0, self.run, inner, outer = (each.take(index, axis=-1) for each in by_interval)
        y = rates.take(around.take(index, axis=1) + len(levels) * np.arange(len(rates))).astype(
            float, copy=False
        )
        with np.errstate(all="ignore"):
            np.maximum(np.log(y, out=y), LN_ZERO, out=y)
            rises = np.minimum(y[1:] - y[:-1], -LEAST_FALL)
            self.y0, self.rise, self.ends = y[1], rises[1], y[2] <= LN_ZERO
            self.cubic = cubic(rises, inner, outer)
