"""Points and raster cells, spread over distance and azimuth nodes around a site."""

import math
from collections.abc import Sequence

import numpy as np
from numpy import float32 as f32

from geohaz.core.arrays import Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.lanes import SINGLES, Lanes, floor, least, load, paired, root, store, where
from geohaz.core.sphere import EARTH_RADIUS_KM, local_frames, normalised
from geohaz.hazard.batches import angle
from geohaz.hazard.ruptures.zone_areas import beyond
from geohaz.model.sources.epicentres import Points

_BLOCK = 128  # neighbouring points that are culled together
# A cell counts as a point beyond this many of its own widths. Nearer, it is cut into panels of four Gauss points.
_POINT_BEYOND = 10.0
_PANEL_KM, _PANEL_SHARE = 3.0, 1 / 3  # a panel's side: this, or this share of its distance if more
_MOST_PANELS = 40  # along a side
_CHORD2, _RATE, _EAST, _NORTH = range(4)  # a queued epicentre; the last two place the site from it, in km
_GAUSS = 0.5 / math.sqrt(3)


def pooled(parts: Sequence[tuple[Points, float]]) -> Points:
    """Several sets of points as one, each times its rate. Points that coincide become one."""
    places = np.concatenate(
        [[points.lon, points.lat, points.east_km, points.north_km] for points, _ in parts], axis=1
    )
    rates = np.concatenate([points.factor * rate for points, rate in parts])
    # Sorting by place alone is quicker. Cells of two sizes in one place may then stay apart, which does no harm.
    order = np.argsort(
        np.round(places[1] * 1e7).astype(np.int64) * 2**33 + np.round(places[0] * 1e7).astype(np.int64),
        kind="stable",
    )
    places, rates = places[:, order], rates[order]
    starts = np.flatnonzero(np.append(True, (np.abs(np.diff(places)) > 1e-7).any(axis=0)))
    lon, lat, east_km, north_km = places[:, starts]
    return Points(lon, lat, np.add.reduceat(rates, starts), east_km, north_km)


class ScatteredPoints:
    """Points whose factors are annual rates, sorted into compact blocks."""

    def __init__(self, points: Points) -> None:
        frames = local_frames(points.lon, points.lat)
        blocks = _blocks(frames[:, 0].T.astype(f32, order="C"), np.arange(len(frames)))
        padded = np.array([block if len(block) == _BLOCK else np.resize(block, _BLOCK) for block in blocks])
        block_frames = frames[padded]
        places = np.ascontiguousarray(block_frames[:, :, 0].swapaxes(1, 2))
        centres = normalised(places.min(axis=2) + places.max(axis=2))
        radii = np.sqrt(((places - centres[:, :, None]) ** 2).sum(axis=1).max(axis=1))
        balls = np.column_stack([centres, EARTH_RADIUS_KM * radii])
        # Places are kept in km from their block's centre, which is small enough for single precision.
        block_frames[:, :, 0] = EARTH_RADIUS_KM * (block_frames[:, :, 0] - balls[:, None, :3])
        self._frames = np.ascontiguousarray(block_frames.reshape(len(blocks), _BLOCK, 9).swapaxes(1, 2), f32)
        self._rates = points.factor[padded].astype(f32)
        self._sizes = np.stack([points.east_km[padded], points.north_km[padded]], axis=1).astype(f32)
        self._ends = np.cumsum([0, *map(len, blocks)])
        self._balls = np.column_stack([balls, self._sizes.max(axis=(1, 2))])

    def spread(self, frames: Floats, per_root_km: float, weights: Floats) -> None:
        """Add each site's rate by node to `weights[site, azimuth, node]`; azimuths are of the site from the point."""
        _spread(frames, self._frames, self._rates, self._sizes, self._ends, self._balls, per_root_km, weights)


def _blocks(vectors: Floats, members: Ints) -> list[Ints]:
    """`vectors` is (3, points)."""
    if len(members) <= _BLOCK:
        return [members]
    places = vectors.take(members, axis=1)
    half = -(-len(members) // (2 * _BLOCK)) * _BLOCK  # so that the blocks are full
    order = members[np.argpartition(places[np.ptp(places, axis=1).argmax()], half)]
    return _blocks(vectors, order[:half]) + _blocks(vectors, order[half:])


@inlined
def _share(
    chord2: Lanes, rate: Lanes, point: int, per_root_km: float, nodes: int, slot: Ints, pairs: Floats
) -> None:
    """Share the annual rates of epicentres at these squared chords (km²) between the nodes either side.

    From `point` on, `slot` gets twice the number of each one's nearer node, and `pairs` its two shares.
    """
    position = least(root(root(chord2)) * per_root_km, nodes - 1)
    node = floor(position)
    outer = rate * (position - node)
    store(slot, point, node + node)
    store(pairs, 2 * point, paired(rate - outer, outer))


@inlined
def _add_pairs(count: int, slot: Ints, pairs: Floats, sums: Floats) -> None:
    for point in range(count):
        store(sums, slot[point], load(sums, slot[point], 2) + load(pairs, 2 * point, 2))


@inlined
def _deposit(
    queue: Floats, count: int, per_root_km: float, azimuths: int, slot: Ints, pairs: Floats, sums: Floats
) -> None:
    """Share each queued epicentre's rate between the nodes around it, in distance and in azimuth.

    Parameters
    ----------
    queue : (4, room) float32
        Its first `count` columns are epicentres: squared chord (km²), annual rate, east and north (km). Spoilt.
    slot, pairs : (room,) int32 and (2 × room,) float32
        Work space.
    sums : (azimuths × nodes × 2,) float32
        Gains annual rates: for each azimuth and node, that node's share and then the next one's.
    """
    nodes = len(sums) // (2 * azimuths)
    for point in range(0, count, SINGLES):
        chord2, rate = load(queue, (_CHORD2, point), SINGLES), load(queue, (_RATE, point), SINGLES)
        _share(chord2, rate, point, per_root_km, nodes, slot, pairs)
    if azimuths == 1:
        _add_pairs(count, slot, pairs, sums)
        return
    for point in range(0, count, SINGLES):
        east, north = load(queue, (_EAST, point), SINGLES), load(queue, (_NORTH, point), SINGLES)
        turns = angle(east, north) / (2 * math.pi)
        place = where(turns < 0.0, turns + 1.0, turns) * azimuths
        turn = least(floor(place), azimuths - 1)
        store(queue, (_EAST, point), place - turn)
        store(slot, point, turn * (2 * nodes) + load(slot, point, SINGLES))
    for point in range(count):
        before, after, pair = slot[point], slot[point] + 2 * nodes, load(pairs, 2 * point, 2)
        after -= len(sums) if after >= len(sums) else 0
        store(sums, before, load(sums, before, 2) + pair * (f32(1) - queue[_EAST, point]))
        store(sums, after, load(sums, after, 2) + pair * queue[_EAST, point])


@inlined
def _dot(frames: Floats, block: int, row: int, point: int, x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    """With the vectors in three rows of `frames[block]`, from `point` on."""
    a, b = load(frames, (block, row, point), SINGLES), load(frames, (block, row + 1, point), SINGLES)
    return x * a + y * b + z * load(frames, (block, row + 2, point), SINGLES)


@inlined
def _queue_cell(cells: Floats, cell: int, wide_km: float, high_km: float, queue: Floats, count: int) -> int:
    """Append the Gauss points of the near cell `cells[:, cell]` to `queue[:, :count]`, and return the new count.

    Both arrays are (4, room), with the rows of the queue of `_deposit`.
    """
    chord2, east, north = cells[_CHORD2, cell], cells[_EAST, cell], cells[_NORTH, cell]
    panel_km = max(_PANEL_KM, _PANEL_SHARE * (math.sqrt(chord2) - max(wide_km, high_km) / 2))
    n_east, n_north = (
        min(int(wide_km / panel_km) + 1, _MOST_PANELS),
        min(int(high_km / panel_km) + 1, _MOST_PANELS),
    )
    rate, step_east, step_north = (
        cells[_RATE, cell] / (4 * n_east * n_north),
        wide_km / n_east,
        high_km / n_north,
    )
    for column in range(n_east):
        for row in range(n_north):
            for corner in range(4):
                de = step_east * (column + 0.5 + _GAUSS * (2 * (corner & 1) - 1)) - wide_km / 2
                dn = step_north * (row + 0.5 + _GAUSS * ((corner & 2) - 1)) - high_km / 2
                slot = np.uint32(count + corner)
                queue[_CHORD2, slot] = max(chord2 + de * (de - 2 * east) + dn * (dn - 2 * north), 0.0)
                queue[_RATE, slot], queue[_EAST, slot], queue[_NORTH, slot] = rate, east - de, north - dn
            count += 4
    return count


@kernel
def _spread(
    sites: Floats,
    frames: Floats,
    rates: Floats,
    sizes: Floats,
    ends: Ints,
    balls: Floats,
    per_root_km: float,
    weights: Floats,
) -> None:
    """Add the rates of points and cells to the nodes around each site.

    Parameters
    ----------
    sites : (sites, 3, 3)
        Unit vectors: up, east and north.
    frames : (blocks, 9, _BLOCK) float32
        Each point's place in km from its block's centre, and then its east and north unit vectors.
    rates, sizes : (blocks, _BLOCK) and (blocks, 2, _BLOCK) float32
        Earthquakes a year; and a cell's width and height in km, which are zero for a point.
    ends : (blocks + 1,)
        The running count of points. The rest of a block is padding.
    balls : (blocks, 5)
        A block's centre as a unit vector, then its radius and its largest cell's side, in km.
    per_root_km : float
        Node n lies at a chord of (n / per_root_km)² km.
    weights : (sites, azimuths, nodes) float32
        Gains earthquakes a year.
    """
    azimuths, nodes = weights.shape[1:]
    reach_km = ((nodes - 1) / per_root_km) ** 2
    queue, parts = np.zeros((4, _BLOCK), f32), np.zeros((4, _BLOCK + 4 * _MOST_PANELS**2), f32)
    sums, slot = np.zeros(2 * azimuths * nodes, f32), np.zeros(parts.shape[1], np.int32)
    pairs = np.zeros(2 * len(slot), f32)
    for site in range(len(sites)):
        up = sites[site, 0]
        for block in range(len(balls)):
            if beyond(up, balls[block], reach_km):
                continue
            x = f32(EARTH_RADIUS_KM * (up[0] - balls[block, 0]))
            y = f32(EARTH_RADIUS_KM * (up[1] - balls[block, 1]))
            z = f32(EARTH_RADIUS_KM * (up[2] - balls[block, 2]))
            count = ends[block + 1] - ends[block]
            near = balls[block, 4] > 0 and not beyond(up, balls[block], _POINT_BEYOND * balls[block, 4])
            for point in range(0, _BLOCK, SINGLES):
                dx, dy = (
                    x - load(frames, (block, 0, point), SINGLES),
                    y - load(frames, (block, 1, point), SINGLES),
                )
                dz, rate = z - load(frames, (block, 2, point), SINGLES), load(rates, (block, point), SINGLES)
                if near or azimuths > 1:
                    store(queue, (_CHORD2, point), dx * dx + dy * dy + dz * dz)
                    store(queue, (_RATE, point), rate)
                    store(queue, (_EAST, point), _dot(frames, block, 3, point, dx, dy, dz))
                    store(queue, (_NORTH, point), _dot(frames, block, 6, point, dx, dy, dz))
                else:
                    _share(dx * dx + dy * dy + dz * dz, rate, point, per_root_km, nodes, slot, pairs)
            if not (near or azimuths > 1):
                _add_pairs(count, slot, pairs, sums)
                continue
            queued = 0
            for point in range(count if near else 0):
                wide_km, high_km = sizes[block, 0, point], sizes[block, 1, point]
                if queue[_CHORD2, point] < (_POINT_BEYOND * max(wide_km, high_km)) ** 2:
                    queued, queue[_RATE, point] = (
                        _queue_cell(queue, point, wide_km, high_km, parts, queued),
                        0,
                    )
                if queued >= _BLOCK or point + 1 == count:
                    _deposit(parts, queued, per_root_km, azimuths, slot, pairs, sums)
                    queued = 0
            _deposit(queue, count, per_root_km, azimuths, slot, pairs, sums)
        for azimuth in range(azimuths):
            by_node, shares = weights[site, azimuth], sums[2 * nodes * azimuth :]
            shares[2 * nodes - 2] = 0  # whatever lay out of range
            by_node[0] += shares[0]
            for node in range(nodes - 1):
                by_node[node + 1] += shares[2 * node + 1] + shares[2 * node + 2]
        sums.fill(0)
