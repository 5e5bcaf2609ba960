"""Tables of exceedance by magnitude and distance. A block of distances is computed when a rupture first needs it."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from geohaz.core.arrays import Bools, Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.lanes import SINGLES, aligned_zeros, load, store
from geohaz.hazard.batches import Ruptures

_BLOCK = 32  # distance nodes
_BLOCKS_AT_ONCE = 256
_SAME = 1e-9  # two distances that differ by this share are one
_ROWS_IN_HAND = 4096  # of several sites
_ROWS_AT_ONCE = 256  # of one site, that are summed in single precision
_WIDE = 4 * SINGLES
# A table that has lacked blocks this often is filled whole, since a run of the models has a fixed cost.
_FILLS = 6


class Rows:
    """The blocks that the tables of some models share. Hold `lock` to add to them."""

    def __init__(self, length: int) -> None:
        self.lock, self.values = threading.Lock(), aligned_zeros((0, length + -length % SINGLES))
        self.first: dict[tuple[float, ...], int] = {}  # the row at which each block starts

    def make_room(self, blocks: int) -> None:
        used = _BLOCK * len(self.first)
        if (needed := used + _BLOCK * blocks) > len(self.values):
            values = aligned_zeros((max(needed, used * 3 // 2), self.values.shape[1]))
            values[:used] = self.values[:used]
            self.values = values


class Table:
    """Some (magnitude, rake) pairs at `nodes` distances, of which there are `per_root_km` to a √km.

    Models read one of one or two `distances`, which are rows of `Ruptures.values`, and each distance has its own part
    of the table. With two, a third part is their sum: it serves the ruptures for which both are the same, as they are
    on a vertical fault that reaches the surface.
    """

    def __init__(
        self,
        rows: Rows,
        kinds: Floats,
        nodes: int,
        per_root_km: int,
        distances: Sequence[int],
        chances: Callable[[int, Floats, Floats, Floats], Floats],
    ) -> None:
        """Given one of the distances, and magnitudes, rakes and km, `chances` gives a column for each."""
        self._rows, self._kinds, self._per_root_km, self._chances = rows, kinds, per_root_km, chances
        self._distances, self._nodes, self._fills = distances, nodes, 0
        self._first: Ints = np.full((2 * len(distances) - 1, len(kinds), -(-nodes // _BLOCK)), -1)

    def add(self, ruptures: Ruptures, index: Ints, rate: Floats, sums: Floats, channel: int) -> None:
        """Add the ruptures at these annual rates, as `_look_up` describes."""
        done, sizes = 0, (self._per_root_km, self._nodes)
        while done < ruptures.count:
            first = self._first  # before the values, which another thread replaces earlier than this
            rest, lacking = slice(done, ruptures.count), np.zeros(first.shape, bool)
            distances_km = (
                ruptures.values[self._distances[0], rest],
                ruptures.values[self._distances[-1], rest],
            )
            listed = ruptures.site[rest], ruptures.kind[rest], index, rate[rest], *distances_km
            done += _look_up(*listed, *sizes, first, self._rows.values, lacking, sums, channel)
            if done < ruptures.count:
                self._fill(lacking | (lacking.any(axis=(1, 2), keepdims=True) & (self._fills >= _FILLS)))

    def _fill(self, wanted: Bools) -> None:
        """Find or compute the wanted blocks. Other threads may be reading the rest."""
        rows = self._rows
        with rows.lock:
            first, used = self._first.copy(), len(rows.first)
            for part, distances in enumerate([*zip(self._distances), self._distances][: len(first)]):
                table, block = np.nonzero(wanted[part] & (first[part] < 0))
                columns = self._kinds[table], block, np.full((len(block), 2), (self._per_root_km, part))
                keys = list(map(tuple, np.column_stack(columns).tolist()))
                self._compute([key for key in keys if key not in rows.first], distances)
                first[part, table, block] = [rows.first[key] for key in keys]
            self._first, self._fills = first, self._fills + (len(rows.first) > used)

    def _compute(self, keys: Sequence[tuple[float, ...]], distances: Sequence[int]) -> None:
        rows = self._rows
        rows.make_room(len(keys))
        for start in range(0, len(keys), _BLOCKS_AT_ONCE):
            some, used = keys[start : start + _BLOCKS_AT_ONCE], _BLOCK * len(rows.first)
            mag, rake_deg, number, *_ = np.array(some).T[:, :, None]
            distance_km = ((number * _BLOCK + np.arange(_BLOCK)) / self._per_root_km) ** 2
            chances = reduce(np.add, (self._chances(each, mag, rake_deg, distance_km) for each in distances))
            rows.values[used : used + distance_km.size, : len(chances)] = chances.T
            rows.first.update(zip(some, range(used, used + distance_km.size, _BLOCK), strict=True))


@kernel
def _look_up(
    site: Ints,
    kind: Ints,
    index: Ints,
    rate: Floats,
    one_km: Floats,
    other_km: Floats,
    per_root_km: int,
    nodes: int,
    first: Ints,
    rows: Floats,
    lacking: Bools,
    sums: Floats,
    channel: int,
) -> int:
    """Spread a site's ruptures over the distance nodes of their magnitudes, then add those rows of the table.

    Returns how many ruptures it added: all, or only some that come before the first site that needs a missing block.

    Parameters
    ----------
    site, kind, rate : (ruptures,)
        Each rupture's site, in runs of one site; its kind; and its annual rate.
    index : (kinds,)
        The table that each kind takes.
    one_km, other_km : (ruptures,)
        Its two distances, which are the same if the table has one part.
    first, lacking : (parts, tables, blocks)
        The row at which each block starts, or -1; and a mask that gains the missing blocks that any rupture needs.
    rows : (rows, columns) float32
        Chances of exceedance. A column is a measure and level, and zeros pad them to whole `SINGLES`.
    sums : (sites, channels, columns)
        Gains the annual rates of exceedance, in one `channel`.
    """
    parts, tables, stride = first.shape[0], first.shape[1], first.shape[2] * _BLOCK
    blocks, missing, count, done, is_whole = first.reshape(-1), lacking.reshape(-1), 0, 0, True
    weights, total = np.zeros(len(blocks) * _BLOCK), np.empty(SINGLES)
    room = _ROWS_IN_HAND + min(len(weights), 4 * len(site)) + 1
    used, share = np.empty(room, np.uint32), np.empty(room, np.float32)
    runs, run_count = np.zeros((_ROWS_IN_HAND + room // _ROWS_AT_ONCE + 2, 2), np.int64), 0
    for i in range(len(site)):
        table, a_km, b_km = index[np.uint32(kind[i])], one_km[i], other_km[i]
        if abs(a_km - b_km) > _SAME * a_km:
            count = _deposit(
                weights, table * stride, math.sqrt(a_km) * per_root_km, nodes, rate[i], used, count
            )
            table += tables
        else:
            table += (parts - 1) * tables
        count = _deposit(weights, table * stride, math.sqrt(b_km) * per_root_km, nodes, rate[i], used, count)
        if i + 1 < len(site) and site[i + 1] == site[i]:
            continue
        for j in range(np.uint32(runs[run_count, 1]), np.uint32(count)):
            row = blocks[used[j] // _BLOCK]
            if row < 0:
                missing[used[j] // _BLOCK], is_whole = True, False
            share[j], weights[used[j]] = weights[used[j]], 0.0
            used[j] = row + used[j] % _BLOCK if is_whole else 0
        if not is_whole:
            count = run_count = 0
            continue
        while runs[run_count, 1] < count:
            end = min(runs[run_count, 1] + _ROWS_AT_ONCE, count)
            runs[run_count, 0], runs[run_count + 1, 1], run_count = site[i], end, run_count + 1
        if count >= _ROWS_IN_HAND or i + 1 == len(site):
            _add_rows(rows, used, share, runs, run_count, total, sums, channel)
            done, count, run_count = i + 1, 0, 0
    return done


@inlined
def _deposit(
    weights: Floats, start: int, position: float, nodes: int, rate: float, used: Ints, count: int
) -> int:
    """Share a rate between the two of `weights[start : start + nodes]` around a fractional `position`.

    Those that were empty are appended to `used[:count]`. Returns the new count.
    """
    node = min(int(position), nodes - 2)
    outer = rate * (position - node)
    for slot, share in ((np.uint32(start + node), rate - outer), (np.uint32(start + node + 1), outer)):
        used[np.uint32(count)], before = slot, weights[slot]
        weights[slot] = before + max(share, 0.0)
        count += (before == 0) & (share > 0)
    return count


@inlined
def _add_rows(
    rows: Floats, used: Ints, share: Floats, runs: Ints, count: int, total: Floats, sums: Floats, channel: int
) -> None:
    """Add the `used` rows, each times its `share`, to the sums of their sites.

    Each of the `count` `runs` is a site, and where its rows start. Neighbours use many of the same rows, so all sites
    take a few columns before any takes the next. `total` (SINGLES,) is work space.
    """
    columns = sums.shape[2]
    wide = columns - columns % _WIDE
    for column in range(0, wide, _WIDE):
        for run in range(count):
            many = share[runs[run, 1]] * load(rows, (used[runs[run, 1]], column), _WIDE)
            for j in range(np.uint32(runs[run, 1] + 1), np.uint32(runs[run + 1, 1])):
                many += share[j] * load(rows, (used[j], column), _WIDE)
            place = runs[run, 0], channel, column
            store(sums, place, load(sums, place, _WIDE) + many)
    for column in range(wide, columns, SINGLES):
        for run in range(count):
            few = share[runs[run, 1]] * load(rows, (used[runs[run, 1]], column), SINGLES)
            for j in range(np.uint32(runs[run, 1] + 1), np.uint32(runs[run + 1, 1])):
                few += share[j] * load(rows, (used[j], column), SINGLES)
            store(total, 0, few)
            for k in range(min(SINGLES, columns - column)):
                sums[runs[run, 0], channel, column + k] += total[k]
