"""Reading a hazard curve between its levels: a monotone cubic in log level and log rate. No compiled code."""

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


def level_at(levels_g: Floats, rates: Floats, annual_rate: float) -> tuple[Floats, Ints]:
    """The level that each curve (along the last axis) exceeds at this rate, or NaN, and its `Reading`."""
    count = len(levels_g)
    flat = rates.reshape(-1, count)
    reached = np.count_nonzero(flat >= annual_rate, axis=1)
    step = _Step(levels_g, flat, np.clip(reached - 1, 0, count - 2))
    with np.errstate(all="ignore"):
        goal = np.clip((np.log(annual_rate) - step.y0) / step.rise, 0, 1)
        t = goal
        for _ in range(4):
            t = np.clip(t - (step.shape(t) - goal) / np.maximum(step.slope(t), 0.05), 0, 1)
        t = np.where(step.ends, 1 - annual_rate / np.exp(step.y0), t)
    reading = np.select(
        [reached == 0, reached == count, step.ends], [Reading.BELOW, Reading.ABOVE, Reading.AT_END]
    )
    on_curve = (reached > 0) & (reached < count)
    level_g = np.exp(step.x0 + np.where(on_curve, t, np.nan) * step.run)
    reading[np.isnan(flat[:, 0])] = Reading.ON_CURVE  # no curve at all: not a fault of the levels
    return level_g.reshape(rates.shape[:-1]), reading.reshape(rates.shape[:-1])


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
        around = np.clip(index + np.arange(-1, 3)[:, None], 0, len(levels_g) - 1)
        x = np.log(levels_g)[around]
        with np.errstate(all="ignore"):
            y = np.maximum(np.log(rates[np.arange(len(rates)), around].astype(float)), _LN_ZERO)
            run, rise = np.diff(x, axis=0), np.minimum(np.diff(y, axis=0), -1e-12)
            self.x0, self.y0, self.run, self.rise, self.ends = x[1], y[1], run[1], rise[1], y[2] <= _LN_ZERO
            # A neighbour's slope over this interval's; 1 where there is no neighbour.
            ratio = np.where(run[::2] > 0, rise[::2] / run[::2] * run[1] / rise[1], 1.0)
            own, other = run[1] + 2 * run[::2], 2 * run[1] + run[::2]
            self._start, self._end = (own + other) / (own + other / ratio)

    def shape(self, t: Floats) -> Floats:
        return np.asarray(t + t * (1 - t) * ((self._start - 1) * (1 - t) - (self._end - 1) * t))

    def slope(self, t: Floats) -> Floats:
        return np.asarray(1 + (self._start - 1) * (1 - t) * (1 - 3 * t) - (self._end - 1) * t * (2 - 3 * t))


def blend(corners: Floats, weights: Floats) -> Floats:
    """The weighted geometric mean of curves, or the plain mean at levels where some have fallen to zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        geometric = np.exp((weights * np.log(corners)).sum(axis=0))
    blended = np.where((corners == 0).any(axis=0), np.maximum((weights * corners).sum(axis=0), 0), geometric)
    return np.asarray(np.minimum.accumulate(blended, axis=-1))
