"""Points and raster cells, spread over distance and azimuth nodes around a site."""

import math
from collections.abc import Sequence

import numpy as np

from geohaz.arrays import Floats, Ints
from geohaz.hazard.angles import angle
from geohaz.hazard.compiled import inlined, kernel
from geohaz.hazard.rings import beyond, bounding_balls
from geohaz.model.epicentres import Points
from geohaz.sphere import EARTH_RADIUS_KM, local_frames

_BLOCK = 128  # neighbouring points that are culled together
# A cell counts as a point beyond this many of its own widths. Nearer, it is cut into panels of four Gauss points.
_POINT_BEYOND = 10.0
_PANEL_KM, _PANEL_SHARE = 3.0, 1 / 3  # a panel's side: this, or this share of its distance if more
_GAUSS = 0.5 / math.sqrt(3)


def pooled(parts: Sequence[tuple[Points, float]]) -> Points:
    """Several sets of points as one, each times its rate. Points that coincide become one."""
    places = np.concatenate(
        [[points.lon, points.lat, points.east_km, points.north_km] for points, _ in parts], axis=1
    )
    rates = np.concatenate([points.factor * rate for points, rate in parts])
    order = np.lexsort(np.round(places, 7))
    places, rates = places[:, order], rates[order]
    starts = np.flatnonzero(np.append(True, (np.abs(np.diff(places)) > 1e-7).any(axis=0)))
    lon, lat, east_km, north_km = places[:, starts]
    return Points(lon, lat, np.add.reduceat(rates, starts), east_km, north_km)


class ScatteredPoints:
    """Points whose factors are annual rates, sorted into compact blocks."""

    def __init__(self, points: Points) -> None:
        frames = local_frames(points.lon, points.lat)
        blocks = _blocks(frames[:, 0], np.arange(len(frames)))
        order = np.concatenate(blocks)
        self._frames = np.ascontiguousarray(EARTH_RADIUS_KM * frames[order].reshape(-1, 9).T)
        self._rates = points.factor[order].astype(float)
        self._sizes = np.array([points.east_km[order], points.north_km[order]], float)
        self._ends = np.cumsum([0, *map(len, blocks)])
        self._balls = bounding_balls([frames[block, 0] for block in blocks])

    def spread(self, frames: Floats, per_root_km: float, weights: Floats) -> None:
        """Add each site's rate by node to `weights[site, azimuth, node]`; azimuths are of the site from the point."""
        _spread(frames, self._frames, self._rates, self._sizes, self._ends, self._balls, per_root_km, weights)


def _blocks(vectors: Floats, members: Ints) -> list[Ints]:
    if len(members) <= _BLOCK:
        return [members]
    held = vectors[members]
    half = len(members) // 2
    order = members[np.argpartition(held[:, np.ptp(held, axis=0).argmax()], half)]
    return _blocks(vectors, order[:half]) + _blocks(vectors, order[half:])


@inlined
def _deposit(position: float, east: float, north: float, rate: float, weights: Floats) -> None:
    azimuths, nodes = weights.shape
    if position >= nodes - 1:
        return
    node = int(position)
    outer = rate * (position - node)
    inner = rate - outer
    if azimuths == 1:
        weights[0, node] += inner
        weights[0, node + 1] += outer
        return
    turn = (angle(east, north) / (2 * math.pi) + 1) * azimuths
    share = turn - int(turn)
    before, after = int(turn) % azimuths, (int(turn) + 1) % azimuths
    weights[before, node] += inner * (1 - share)
    weights[before, node + 1] += outer * (1 - share)
    weights[after, node] += inner * share
    weights[after, node + 1] += outer * share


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
    reach_km = ((weights.shape[2] - 1) / per_root_km) ** 2
    chords, positions = np.empty(_BLOCK), np.empty(_BLOCK)
    for i in range(len(sites)):
        up, out = sites[i, 0], weights[i]
        x, y, z = EARTH_RADIUS_KM * up[0], EARTH_RADIUS_KM * up[1], EARTH_RADIUS_KM * up[2]
        for block in range(len(balls)):
            if beyond(up, balls[block], reach_km):
                continue
            first, end = ends[block], ends[block + 1]
            px, py, pz = frames[0, first:end], frames[1, first:end], frames[2, first:end]
            for k in range(end - first):
                chords[k] = math.sqrt((x - px[k]) ** 2 + (y - py[k]) ** 2 + (z - pz[k]) ** 2)
                positions[k] = math.sqrt(chords[k]) * per_root_km
            for j in range(first, end):
                chord_km, wide, high = chords[j - first], sizes[0, j], sizes[1, j]
                is_point = chord_km >= _POINT_BEYOND * max(wide, high)
                east = north = 0.0
                if len(out) > 1 or not is_point:
                    east = up[0] * frames[3, j] + up[1] * frames[4, j] + up[2] * frames[5, j]
                    north = up[0] * frames[6, j] + up[1] * frames[7, j] + up[2] * frames[8, j]
                if is_point:
                    _deposit(positions[j - first], east, north, rates[j], out)
                    continue
                panel_km = max(_PANEL_KM, _PANEL_SHARE * (chord_km - max(wide, high) / 2))
                n_east, n_north = int(wide / panel_km) + 1, int(high / panel_km) + 1
                rate = rates[j] / (4 * n_east * n_north)
                for a in range(2 * n_east):
                    de = wide * ((a // 2 + 0.5 + _GAUSS * (2 * (a % 2) - 1)) / n_east - 0.5)
                    for b in range(2 * n_north):
                        dn = high * ((b // 2 + 0.5 + _GAUSS * (2 * (b % 2) - 1)) / n_north - 0.5)
                        chord2 = max(chord_km**2 + de * (de - 2 * east) + dn * (dn - 2 * north), 0.0)
                        _deposit(math.sqrt(math.sqrt(chord2)) * per_root_km, east - de, north - dn, rate, out)
