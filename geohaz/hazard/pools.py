"""Exceedance of the ruptures that the models run on one by one, pooled first by median and sigma.

A site's predictions that fall in one small cell become one, with their total rate and their mean ln(median) and
sigma. Levels and epistemic branches then cost nothing a rupture. Cells are narrow in the strongest motion that the
truncation allows, which is where a curve ends and so where it is least forgiving.
"""

import math
import threading
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy import float32 as f32

from geohaz.core.arrays import Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.lanes import SINGLES, aligned_zeros, load, paired, repeated, store
from geohaz.gmm.adjusted import Shifts
from geohaz.gmm.base import Scenarios
from geohaz.hazard.predictions import Z_MAX, Prediction, chance_above, cut_normal, upper_tail

LEAST_TRUNCATION = 2.0  # sigmas: a nearer cut is a sharp corner in the curves, which pools would misplace
_STEP = 1 / 32  # a cell's side, in ln(strong motion) and in sigma
_LEAST_LN_MOTION, _MOTIONS = -14.0, 736
_LEAST_SIGMA, _SIGMAS = 0.25, 40  # a prediction outside these cells stays alone
_CELLS = _MOTIONS * _SIGMAS
_GROUP = 8  # cells that share a flag, which says that one of them is in use
_POOLS_AT_ONCE = 256  # of one site, that are summed in single precision
_SCALE = (
    2.0**40
)  # on rates in single precision, so that their products with the least chances do not underflow
_THREAD = threading.local()
# Once it has freed a block this large, glibc keeps freed memory for reuse. Otherwise it hands a batch's arrays back
# to the system, and page faults double the time.
np.empty(30_000_000, np.uint8)


class Pools:
    """The cells of one stream of ruptures in order of site, for predictions that share their cuts and shifts.

    A batch's last site stays open, so that the sum does not depend on where the batches end.
    """

    def __init__(self, like: Prediction, ln_levels: Floats, sums: Floats, has_steps: bool) -> None:
        """`sums[site, level]` gains the annual rates of exceedance. Where curves have steps, nothing is pooled."""
        cuts, shifts = like.cuts, like.shifts
        self._cuts, self._sums = cuts[:], sums
        self._ln_levels = np.append(ln_levels, np.full(-len(ln_levels) % SINGLES, 99)).astype(f32)
        self._shifts = _distinct(shifts)[0] if shifts else np.zeros(1)
        self._weights = np.array(shifts.weights if shifts else [1], float)
        uncut = min(cuts.ln_cap, cuts.ln_ceiling) - np.abs(self._shifts).max()
        self._highest = uncut if cuts.upper >= LEAST_TRUNCATION and not has_steps else -math.inf
        self._strong_sigmas = cuts.upper if cuts.upper <= 4 else 3.0
        self._open_site = -1
        self._open_cells: Floats = np.zeros((0, 4))

    def add(self, site: Ints, rate: Floats, shift: Ints, predictions: Sequence[Prediction]) -> None:
        """`shift` is from `shift_places`, or zeros if there are no shifts. With no ruptures, the last site is added."""
        shape = (len(predictions), len(site))
        cell, normals = np.empty(shape, np.int32), np.empty((*shape, 2), np.float32)
        for row, each in enumerate(predictions):
            _place(
                each.ln_median, each.sigma, shift, self._highest, self._strong_sigmas, cell[row], normals[row]
            )
        weights = np.array([prediction.weight for prediction in predictions], float)
        room = _room(len(self._shifts) * _CELLS, cell.size + len(self._open_cells) + 1)
        sites, pools, self._open_cells = _pooled(
            site, rate, weights, cell, normals, self._open_site, self._open_cells, *room
        )
        self._open_site = int(site[-1]) if len(site) else -1
        _add_pools(sites, pools, self._shifts, self._weights, self._cuts, self._ln_levels, self._sums)

    def close(self) -> None:
        """Add the last site."""
        self.add(np.zeros(0, np.int32), np.zeros(0), np.zeros(0, np.int32), [])


def shift_places(shifts: Shifts, scenarios: Scenarios) -> Ints:
    """Each scenario's place among the distinct shifts."""
    return _distinct(shifts)[1].take(shifts.bins(scenarios))


@cache
def _distinct(shifts: Shifts) -> tuple[Floats, Ints]:
    values, places = np.unique(np.ravel(shifts.ln_shifts), return_inverse=True)
    return values, places.astype(np.int32)


def _room(cells: int, pools: int) -> tuple[Floats, Ints, Ints, Ints, Floats]:
    """This thread's work arrays for `_pooled`. Fresh ones would cost more in page faults than all the pooling."""
    if len(getattr(_THREAD, "cells", ())) < cells:
        _THREAD.cells, _THREAD.flags = (
            aligned_zeros((cells, 4), np.float64),
            np.zeros(cells // _GROUP, np.uint8),
        )
    if len(getattr(_THREAD, "pools", ())) < pools:
        _THREAD.numbers, _THREAD.pools = np.empty((2, 2 * pools), np.int32), np.empty((2 * pools, 4))
    return _THREAD.cells, _THREAD.flags, _THREAD.numbers[0], _THREAD.numbers[1], _THREAD.pools


@kernel
def _place(
    ln_median: Floats,
    sigma: Floats,
    shift: Ints,
    highest: float,
    strong_sigmas: float,
    cell: Ints,
    normals: Floats,
) -> None:
    """Fill in each prediction's cell, or -1 - shift if it stays alone; and `normals` with ln(median) and sigma."""
    flat = normals.reshape(-1)
    for i in range(len(cell)):
        mean, spread, place = f32(ln_median[i]), f32(sigma[i]), f32(shift[i])
        row = np.floor((mean + f32(strong_sigmas) * spread - f32(_LEAST_LN_MOTION)) * f32(1 / _STEP))
        column = np.floor((spread - f32(_LEAST_SIGMA)) * f32(1 / _STEP))
        inside = (row >= f32(0)) & (row < f32(_MOTIONS)) & (column >= f32(0)) & (column < f32(_SIGMAS))
        number = (place * f32(_SIGMAS) + column) * f32(_MOTIONS) + row
        cell[i] = np.int32(number if inside & (mean < f32(highest)) else f32(-1) - place)
        flat[2 * i], flat[2 * i + 1] = mean, spread


@inlined
def _in_use(cells: Floats, flags: Ints, words: Ints, low: int, high: int, used: Ints) -> int:
    """List in `used` the cells from `low` to `high` that have a rate, and return their count. The flags are cleared.

    `words` are the flags, eight at a time. To list cells as they fill would take as long again as filling them.
    """
    count = 0
    for word in range(low // (8 * _GROUP), high // (8 * _GROUP) + 1):
        for flag in range(np.uint32(8 * word), np.uint32(8 * word + 8 if words[np.uint32(word)] else 0)):
            if flags[flag]:
                flags[flag] = 0
                for offset in range(_GROUP):
                    number = np.uint32(flag * _GROUP + offset)
                    used[np.uint32(count)] = number
                    count += cells[number, 0] > 0
    return count


@kernel
def _pooled(
    site: Ints,
    rate: Floats,
    weights: Floats,
    cell: Ints,
    normals: Floats,
    open_site: int,
    open_cells: Floats,
    cells: Floats,
    flags: Ints,
    used: Ints,
    sites: Ints,
    pools: Floats,
) -> tuple[Ints, Floats, Floats]:
    """Pool each site's predictions. With no ruptures, the open site is closed.

    Parameters
    ----------
    site, rate : (ruptures,)
        Each rupture's site, in runs of one site, and its annual rate.
    weights, cell, normals : (models,), (models, ruptures) and (models, ruptures, 2)
        Each model's weight, and what `_place` gave for it.
    open_site, open_cells : int and (cells in use, 4)
        The last batch's last site, and its cells, with each one's number in place of its third sum.
    cells : (cells, 4)
        Zeros, and left so: room for the sums of rate, of rate × ln(median), of rate again and of rate × sigma.
    flags : (cells / _GROUP,) uint8
        Zeros, and left so.
    used, sites, pools : (room,), (room,) and (room, 4)
        Overwritten. The room is more than the predictions and the open cells.

    Returns
    -------
    The site of each finished pool; its shift's place, rate, ln(median) and sigma; and the cells that are now open.
    """
    count, current, start, low, high, words = 0, open_site, 0, len(cells), -1, flags.view(np.uint64)
    for j in range(len(open_cells)):
        number = int(open_cells[j, 2])
        store(cells, (number, 0), load(open_cells, (j, 0), 4))
        flags[number // _GROUP], low, high = 1, min(low, number), max(high, number)
    while True:
        if len(site) == 0 or site[start] != current:
            for j in range(_in_use(cells, flags, words, low, high, used)):
                c = np.uint32(used[j])
                sites[count], pools[count, 0], pools[count, 1] = current, c // _CELLS, cells[c, 0]
                pools[count, 2], pools[count, 3] = cells[c, 1] / cells[c, 0], cells[c, 3] / cells[c, 0]
                store(cells, (c, 0), repeated(0.0, 4))
                count += 1
            low, high = len(cells), -1
            if len(site) == 0:
                break
        current, end = site[start], start + 1
        while end < len(site) and site[np.uint32(end)] == current:
            end += 1
        for model in range(len(weights)):
            weight = weights[model]
            for i in range(np.uint32(start), np.uint32(end)):
                share, number = rate[i] * weight, cell[model, i]
                if number >= 0 and share > 1e-200:
                    c = np.uint32(number)
                    flags[c // np.uint32(_GROUP)], low, high = 1, min(low, number), max(high, number)
                    added = share * paired(repeated(1.0, 2), load(normals, (model, i, 0), 2))
                    store(cells, (c, 0), load(cells, (c, 0), 4) + added)
                elif share != 0:
                    sites[count], pools[count, 0] = current, max(number // _CELLS, -1 - number)
                    pools[count, 1], pools[count, 2] = share, normals[model, i, 0]
                    pools[count, 3], count = normals[model, i, 1], count + 1
        if end == len(site):
            break
        start = end
    still_open = np.empty((_in_use(cells, flags, words, low, high, used), 4))
    for j in range(len(still_open)):
        store(still_open, (j, 0), load(cells, (used[j], 0), 4))
        store(cells, (used[j], 0), repeated(0.0, 4))
        still_open[j, 2] = used[j]
    return sites[:count], pools[:count], still_open


@kernel
def _add_pools(
    site: Ints,
    pools: Floats,
    shifts: Floats,
    weights: Floats,
    cuts: tuple[float, float, float, float],
    ln_levels: Floats,
    sums: Floats,
) -> None:
    """Add to `sums[site, level]` the rates of exceedance of what `_pooled` gave.

    `weights` are those of one branch, or of the three that are shifted down, not at all and up. `ln_levels` are
    float32, and padded to whole `SINGLES`. A branch takes only the levels that it can reach.
    """
    branches, at_lower, reach = len(weights), upper_tail(f32(cuts[2])), min(cuts[3], Z_MAX)
    rows, total = np.empty((6, branches * _POOLS_AT_ONCE), f32), np.empty(SINGLES)
    means, per_sigma, at_cut, span, scale, top = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    reaching, start = np.empty(rows.shape[1] + 1, np.uint32), 0
    while start < len(site):
        end, here = start + 1, np.uint32(site[start])
        while end < min(len(site), start + _POOLS_AT_ONCE) and site[end] == here:
            end += 1
        count = 0
        for i in range(np.uint32(start), np.uint32(end)):
            for branch in range(branches):
                j, count = np.uint32(count), count + 1
                means[j] = pools[i, 2] + (branch - branches // 2) * shifts[np.uint32(pools[i, 0])]
                per_sigma[j], scale[j] = pools[i, 3], pools[i, 1] * weights[branch] * _SCALE
        for n in range(np.uint32(count)):
            top[n], reaching[n] = means[n] + reach * per_sigma[n] + 1e-3, n
            means[n], per_sigma[n], at_cut[n], span[n] = cut_normal(means[n], per_sigma[n], cuts, at_lower)
            scale[n] /= span[n]
        for first in range(0, len(ln_levels), SINGLES):
            before, count, levels, added = (
                count,
                0,
                load(ln_levels, first, SINGLES),
                repeated(f32(0), SINGLES),
            )
            for k in range(np.uint32(before)):
                j = reaching[np.uint32(count)] = reaching[k]
                count += ln_levels[first] < top[j]
            for k in range(np.uint32(count)):
                j = reaching[k]
                added += scale[j] * chance_above(levels, means[j], per_sigma[j], at_cut[j], span[j])
            store(total, 0, added)
            for k in range(np.uint32(min(SINGLES, sums.shape[1] - first))):
                sums[here, np.uint32(first + k)] += total[k] / _SCALE
        start = end
