"""Reading a hazard curve between its levels: a monotone cubic in log level and log rate. No compiled code."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from geohaz.arrays import Floats, Ints

_DECADE = np.array([1, 1.25, 1.6, 2, 2.5, 3, 4, 5, 6, 8])
_LOW_LEVELS_G = [1e-4, 2e-4, 5e-4, 0.001, 0.0015, 0.002, 0.003, 0.005, 0.007]
STANDARD_LEVELS_G = np.round([*_LOW_LEVELS_G, *(_DECADE / 100), *(_DECADE / 10), *_DECADE, 10], 6)

_LN_ZERO = -200.0


class Reading(IntEnum):
    """How a value was found on its curve."""

    ON_CURVE = 0
    BELOW = 1  # even the lowest level is exceeded less often than asked: no value
    ABOVE = 2  # even the highest level is exceeded more often: no value
    AT_END = 3  # the curve falls to zero before the next level, so the value is known only to that step


def level_at(levels_g: Floats, rates: Floats, annual_rate: float | Sequence[float]) -> tuple[Floats, Ints]:
    """The level that each curve (along the last axis) exceeds at this rate, or NaN, and its `Reading`.

    Several rates give the results a first axis.
    """
    count, shape = len(levels_g), np.shape(annual_rate) + rates.shape[:-1]
    flat, asked = np.ascontiguousarray(rates.reshape(-1, count)), np.reshape(annual_rate, (-1, 1))
    reached = np.einsum(
        "aij->ai", (flat >= asked[..., None].astype(flat.dtype)).view(np.uint8), dtype=np.int32
    )
    step = _Step(levels_g, flat, np.clip(reached - 1, 0, count - 2))
    with np.errstate(all="ignore"):
        goal = np.clip((np.log(asked) - step.y0) / step.rise, 0, 1)
        t = goal
        for _ in range(4):
            t = np.clip(t - (step.shape(t) - goal) / np.maximum(step.slope(t), 0.05), 0, 1)
        t = np.where(step.ends, 1 - asked / np.exp(step.y0), t)
    reading = np.select(
        [reached == 0, reached == count, step.ends], [Reading.BELOW, Reading.ABOVE, Reading.AT_END]
    )
    on_curve = (reached > 0) & (reached < count)
    level_g = np.exp(step.x0 + np.where(on_curve, t, np.nan) * step.run)
    reading[:, np.isnan(flat[:, 0])] = Reading.ON_CURVE  # no curve at all: not a fault of the levels
    return level_g.reshape(shape), reading.reshape(shape)


def rate_at(levels_g: Floats, rates: Floats, level_g: Floats) -> Floats:
    """The rate of each curve at its own level, which must lie within the levels."""
    ln_level = np.log(np.broadcast_to(level_g, rates.shape[:-1])).ravel()
    index = np.clip(np.searchsorted(np.log(levels_g), ln_level) - 1, 0, len(levels_g) - 2)
    step = _Step(levels_g, rates.reshape(-1, len(levels_g)), index)
    t = np.clip((ln_level - step.x0) / step.run, 0, 1)
    rate = np.where(step.ends, np.exp(step.y0) * (1 - t), np.exp(step.y0 + step.rise * step.shape(t)))
    return np.where(step.y0 <= _LN_ZERO, 0.0, rate).reshape(rates.shape[:-1])


def describe(reading: Reading, levels_g: Floats) -> str:
    """Why a value is missing or doubtful, and the cure."""
    return {
        Reading.BELOW: f"below {levels_g[0]:g} g, the lowest level of the curves (few or no sources are in range)",
        Reading.ABOVE: f"above {levels_g[-1]:g} g, the highest level of the curves (raise levels_g in model.toml)",
        Reading.AT_END: "where the curve falls to zero between two levels, so known only to within that step",
    }[reading]


class _Step:
    """One interval of each curve, as a cubic from (0, 0) to (1, 1) with Fritsch & Butland's end slopes."""

    def __init__(self, levels_g: Floats, rates: Floats, index: Ints) -> None:
        # What depends on the levels alone is worked out for each interval, and not for each curve.
        count = len(levels_g)
        around = np.clip(np.arange(count - 1) + np.arange(-1, 3)[:, None], 0, count - 1)
        x = np.log(levels_g)[around]
        run = np.diff(x, axis=0)
        own_share = (run[1] + 2 * run[::2]) / (3 * (run[1] + run[::2]))
        other = (1 - own_share) * run[::2] / run[1]
        own = np.where(run[::2] > 0, own_share, 1.0)  # with no neighbour, the end slope is the interval's own
        y = rates.take(around.take(index, axis=1) + count * np.arange(len(rates))).astype(float, copy=False)
        with np.errstate(all="ignore"):
            np.maximum(np.log(y, out=y), _LN_ZERO, out=y)
            rise = np.minimum(y[1:] - y[:-1], -1e-12)
            self.x0, self.run = x[1].take(index), run[1].take(index)
            self.y0, self.rise, self.ends = y[1], rise[1], y[2] <= _LN_ZERO
            start, end = 1 / (own.take(index, axis=1) + other.take(index, axis=1) * rise[1] / rise[::2])
        self._linear, self._square, self._cube = start, 3 - 2 * start - end, start + end - 2

    def shape(self, t: Floats) -> Floats:
        return np.asarray(t * (self._linear + t * (self._square + t * self._cube)))

    def slope(self, t: Floats) -> Floats:
        return np.asarray(self._linear + t * (2 * self._square + 3 * t * self._cube))


def blend(corners: Floats, weights: Floats) -> Floats:
    """The weighted geometric mean of curves, or the plain mean at levels where some have fallen to zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(corners)
        blended = np.exp(np.einsum("i...,i...->...", weights, logs))
    if (ended := corners.min(axis=0) == 0).any():
        blended = np.where(ended, np.maximum(np.einsum("i...,i...->...", weights, corners), 0), blended)
    falling = (blended[..., 1:] <= blended[..., :-1]).all()  # usual, and quicker to see than to enforce
    return np.asarray(blended if falling else np.minimum.accumulate(blended, axis=-1))
