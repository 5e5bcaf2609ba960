"""Tables of exceedance by magnitude and distance. A block of distances is computed when a rupture first needs it."""

import threading
from collections.abc import Callable

import numpy as np

from geohaz.core.arrays import Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.lanes import SINGLES, aligned_zeros, load, store

_BLOCK = 32  # distance nodes
_BLOCKS_AT_ONCE = 256
_ROWS_IN_HAND = 4096  # of several sites
_ROWS_AT_ONCE = 256  # of one site, that are summed in single precision
_WIDE = 4 * SINGLES
_FILLS = (
    6  # a table that has lacked blocks this often is filled whole, since a run of the models has a fixed cost
)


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
    """Some (magnitude, rake) pairs at `nodes` distances, of which there are `per_root_km` to a √km."""

    def __init__(
        self,
        rows: Rows,
        kinds: Floats,
        nodes: int,
        per_root_km: int,
        chances: Callable[[Floats, Floats, Floats], Floats],
    ) -> None:
        """Given magnitudes, rakes and distances in km, `chances` gives a column for each."""
        self._rows, self._kinds, self._per_root_km, self._chances = rows, kinds, per_root_km, chances
        self._nodes, self._fills = nodes, 0
        self._first: Ints = np.full((len(kinds), -(-nodes // _BLOCK)), -1)

    def add(
        self, site: Ints, kind: Ints, index: Ints, rate: Floats, position: Floats, sums: Floats, channel: int
    ) -> None:
        """Add the rates of some ruptures, as `_look_up` describes."""

        def look_up(start: int) -> int:
            first = self._first  # before the values, which another thread replaces earlier than this
            ruptures = site[start:], kind[start:], index, rate[start:], position[start:]
            return _look_up(*ruptures, self._nodes, first, self._rows.values, sums, channel)

        if (done := look_up(0)) < len(site):
            node = np.minimum(position[done:].astype(int), self._nodes - 2)
            wanted, table = np.full(self._first.shape, self._fills >= _FILLS), index[kind[done:]]
            wanted[table, node // _BLOCK] = wanted[table, (node + 1) // _BLOCK] = True
            self._fill(wanted)
            look_up(done)

    def _fill(self, wanted: Ints) -> None:
        """Find or compute the wanted blocks. Other threads may be reading the rest."""
        rows = self._rows
        with rows.lock:
            first = self._first.copy()
            table, block = np.nonzero(wanted & (first < 0))
            columns = self._kinds[table], block, np.full(len(block), self._per_root_km)
            keys = list(map(tuple, np.column_stack(columns).tolist()))
            new = [key for key in keys if key not in rows.first]
            rows.make_room(len(new))
            for start in range(0, len(new), _BLOCKS_AT_ONCE):
                some, used = new[start : start + _BLOCKS_AT_ONCE], _BLOCK * len(rows.first)
                mag, rake_deg, number, _ = np.array(some).T[:, :, None]
                distance_km = ((number * _BLOCK + np.arange(_BLOCK)) / self._per_root_km) ** 2
                end = used + distance_km.size
                chances = self._chances(mag, rake_deg, distance_km)
                rows.values[used:end, : len(chances)] = chances.T
                rows.first.update(zip(some, range(used, end, _BLOCK), strict=True))
            first[table, block] = [rows.first[key] for key in keys]
            self._first, self._fills = first, self._fills + bool(new)


@kernel
def _look_up(
    site: Ints,
    kind: Ints,
    index: Ints,
    rate: Floats,
    position: Floats,
    nodes: int,
    first: Ints,
    rows: Floats,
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
    position : (ruptures,)
        Its distance, as a fractional number of the `nodes`.
    first : (tables, blocks)
        The row at which each block starts, or -1.
    rows : (rows, columns) float32
        Chances of exceedance. A column is a measure and level, and zeros pad them to whole `SINGLES`.
    sums : (sites, channels, columns)
        Gains the annual rates of exceedance, in one `channel`.
    """
    stride, blocks, count, done = first.shape[1] * _BLOCK, first.reshape(-1), 0, 0
    weights, total = np.zeros(len(first) * stride), np.empty(SINGLES)
    room = _ROWS_IN_HAND + min(len(weights), 2 * len(site)) + 1
    used, share = np.empty(room, np.uint32), np.empty(room, np.float32)
    runs, run_count = np.zeros((room, 2), np.int64), 0
    for i in range(len(site)):
        node = min(int(position[i]), nodes - 2)
        slot, outer = index[np.uint32(kind[i])] * stride + node, rate[i] * (position[i] - node)
        count = _deposit(weights, np.uint32(slot), rate[i] - outer, used, count)
        count = _deposit(weights, np.uint32(slot + 1), outer, used, count)
        if i + 1 < len(site) and site[i + 1] == site[i]:
            continue
        for j in range(runs[run_count, 1], count):
            row = blocks[used[j] // _BLOCK]
            if row < 0:
                return done
            share[j], weights[used[j]] = weights[used[j]], 0.0
            used[j] = row + used[j] % _BLOCK
        while runs[run_count, 1] < count:
            end = min(runs[run_count, 1] + _ROWS_AT_ONCE, count)
            runs[run_count, 0], runs[run_count + 1, 1], run_count = site[i], end, run_count + 1
        if count >= _ROWS_IN_HAND or i + 1 == len(site):
            _add_rows(rows, used, share, runs, run_count, total, sums, channel)
            done, count, run_count = i + 1, 0, 0
    return done


@inlined
def _deposit(weights: Floats, slot: np.uint32, rate: float, used: Ints, count: int) -> int:
    """Add to `weights[slot]`, list the slot in `used[:count]` if it was empty, and return the new count."""
    used[np.uint32(count)], before = slot, weights[slot]
    weights[slot] = before + max(rate, 0.0)
    return count + int((before == 0) & (rate > 0))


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
