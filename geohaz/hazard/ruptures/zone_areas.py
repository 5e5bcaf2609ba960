"""Zones as exact areas in rings around a site.

In the equal-area projection centred on the site, with s the squared chord distance, a zone is a signed sum of
right triangles: from the site to the foot of its perpendicular on an edge's line, and along that line to a vertex.
The second differences of B(s) = ∫∫ max(s - ρ², 0) dA are the zone's area under the tent function of each distance
node. No sample points are used. For a triangle with legs d and t, and the angle θ at the site:

    B = s² θ / 4                         until the circle meets the edge;
    B = s² (θ / 4 + F(d / √s))           while it crosses the edge, with F(u) = -2/3 ∫ (1 - x²)^(3/2) dx from u to 1;
    B = d t (s / 2 - t² / 12 - d² / 4)   once it has passed the vertex.

So each vertex makes a step in the coefficients of s², s and 1, and each edge adds F at the nodes that cross it.
"""

import math
from collections.abc import Sequence

import numpy as np

from geohaz.core.arrays import Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.lanes import DOUBLES, Lanes, floor, least, load, most, root, size, store, where
from geohaz.core.sphere import EARTH_RADIUS_KM, normalised
from geohaz.hazard.batches import acute_angle
from geohaz.model.sources.epicentres import Zone

# Rows by vertex: its projected place in km, the first node beyond it, and the rate per km² of the edge that it starts.
_X, _Y, _NODE, _DENSITY = range(4)
# Then that edge's distance from the site, the first node that crosses it, and its two triangles' signed densities.
_D, _FIRST, _START_SIGN, _END_SIGN = range(4, 8)
_START_STEPS, _END_STEPS, _ROWS = 8, 11, 14  # three rows each: the steps at the edge's start, and at its end
# Rows by node: its number, s, 1 / √s, 1 over the step to the next s, and the sum of F.
_NUMBER, _S, _PER_CHORD, _PER_STEP, _CROSSED = range(5)
_NODES_AT_ONCE = 4


def _crossing_series() -> tuple[float, ...]:
    """F / v^(5/2) as a polynomial in v = 1 - u, good to 1e-14: its binomial series, economised."""
    k = np.arange(50)
    terms = np.cumprod(np.append(1, (k[:-1] - 1.5) / (2 * k[1:]))) * -(2**2.5) / 3 / (k + 2.5)
    fit = np.polynomial.Chebyshev.interpolate(np.polynomial.Polynomial(terms), 12, (0, 1))
    return tuple(map(float, fit.convert(kind=np.polynomial.Polynomial, domain=(-1, 1)).coef))


_SERIES = _crossing_series()


class ZoneRings:
    """Some zones, each with its annual rate."""

    def __init__(self, zones: Sequence[tuple[Zone, float]]) -> None:
        rings = [ring for zone, _ in zones for ring in zone.rings]
        self._vertices = np.ascontiguousarray(np.concatenate([*rings, np.zeros((DOUBLES, 3))]).T)
        self._ends = np.cumsum([0, *map(len, rings)])
        self._density = np.array([rate / zone.area_km2 for zone, rate in zones for _ in zone.rings])
        self._balls = bounding_balls(rings)

    def spread(self, frames: Floats, per_root_km: float, weights: Floats) -> None:
        """Add each site's rate by distance node to `weights[site, 0, node]`."""
        _spread(frames, self._vertices, self._ends, self._density, self._balls, per_root_km, weights)


def bounding_balls(groups: Sequence[Floats]) -> Floats:
    """For each group of unit vectors, a centre on the sphere and the chord in km that reaches all of them."""
    centres = [normalised(group.min(axis=0) + group.max(axis=0)) for group in groups]
    radii = [
        np.linalg.norm(group - centre, axis=1).max() for group, centre in zip(groups, centres, strict=True)
    ]
    return np.column_stack([centres, EARTH_RADIUS_KM * np.array(radii)])


@inlined
def beyond(up: Floats, ball: Floats, reach_km: float) -> bool:
    """Whether all of a bounding ball is more than this chord from a site.

    `up` (3,) is the site's unit vector. `ball` starts with its centre's, and then has its radius in km.
    """
    chord2 = (up[0] - ball[0]) ** 2 + (up[1] - ball[1]) ** 2 + (up[2] - ball[2]) ** 2
    return bool(chord2 * EARTH_RADIUS_KM**2 > (reach_km + ball[3]) ** 2)


@inlined
def _crossing(u: Lanes) -> Lanes:
    """F(u), which is zero from u = 1 on."""
    v, c = most(1.0 - u, 0.0), _SERIES
    v2 = v * v
    v4 = v2 * v2
    high = c[8] + c[9] * v + v2 * (c[10] + c[11] * v) + v4 * c[12]
    middle = c[4] + c[5] * v + v2 * (c[6] + c[7] * v) + v4 * high
    return v2 * root(v) * (c[0] + c[1] * v + v2 * (c[2] + c[3] * v) + v4 * middle)


@inlined
def _project(
    frame: Floats, vertices: Floats, first: int, end: int, density: float, work: Floats, count: int
) -> int:
    """Append the closed ring `vertices[:, first:end]` to `work[:, :count]`, and return the new count.

    `frame` (3, 3) is the site's unit vectors up, east and north; `density` is in earthquakes a year and km².
    """
    for vertex in range(first, end, DOUBLES):
        a, b = load(vertices, (0, vertex), DOUBLES), load(vertices, (1, vertex), DOUBLES)
        c, at = load(vertices, (2, vertex), DOUBLES), count + vertex - first
        up = a * frame[0, 0] + b * frame[0, 1] + c * frame[0, 2]
        stretch = root(2 * EARTH_RADIUS_KM**2 / most(1.0 + up, 1e-16))
        store(work, (_X, at), stretch * (a * frame[1, 0] + b * frame[1, 1] + c * frame[1, 2]))
        store(work, (_Y, at), stretch * (a * frame[2, 0] + b * frame[2, 1] + c * frame[2, 2]))
        store(work, (_DENSITY, at), 0.0 * a + density)
    work[_DENSITY, count + end - first - 1] = 0.0  # no edge leads on to the next ring
    return count + end - first


@inlined
def _store_steps(work: Floats, row: int, edge: int, d: Lanes, t: Lanes, density: Lanes) -> None:
    """The steps that triangles with legs d and t km make at their vertices, times their signed `density`."""
    store(work, (row, edge), density * acute_angle(t, d) * -0.25)
    store(work, (row + 1, edge), density * d * t * 0.5)
    store(work, (row + 2, edge), density * d * t * (t * t * (-1 / 12) - d * d * 0.25))


@inlined
def _measure_edges(work: Floats, count: int, per_root_km: float, nodes: int) -> None:
    """Fill in the rest of `work[:, :count]` from what `_project` gave."""
    for vertex in range(0, count, DOUBLES):
        x, y = load(work, (_X, vertex), DOUBLES), load(work, (_Y, vertex), DOUBLES)
        store(work, (_NODE, vertex), least(floor(root(root(x * x + y * y)) * per_root_km) + 1.0, nodes))
    for edge in range(0, count, DOUBLES):
        x, y = load(work, (_X, edge), DOUBLES), load(work, (_Y, edge), DOUBLES)
        dx, dy = load(work, (_X, edge + 1), DOUBLES) - x, load(work, (_Y, edge + 1), DOUBLES) - y
        length = root(dx * dx + dy * dy)
        per_km = 1.0 / most(length, 1e-12)
        side, start = (x * dy - y * dx) * per_km, (x * dx + y * dy) * per_km
        d, end, density = size(side), start + length, load(work, (_DENSITY, edge), DOUBLES)
        density = where(d > 1e-10, where(side > 0.0, density, 0.0 - density), 0.0)
        at_start, at_end = (
            where(start < 0.0, density, 0.0 - density),
            where(end > 0.0, density, 0.0 - density),
        )
        nearer = least(load(work, (_NODE, edge), DOUBLES), load(work, (_NODE, edge + 1), DOUBLES))
        foot = least(floor(root(d) * per_root_km) + 1.0, nearer)
        first = where((start < 0.0) & (end > 0.0), foot, nearer)
        store(work, (_D, edge), d)
        store(work, (_FIRST, edge), where(size(density) > 0.0, first, nodes))
        store(work, (_START_SIGN, edge), at_start)
        store(work, (_END_SIGN, edge), at_end)
        _store_steps(work, _START_STEPS, edge, d, size(start), at_start)
        _store_steps(work, _END_STEPS, edge, d, size(end), at_end)


@inlined
def _add_edges(
    work: Floats, count: int, nodes: int, by_node: Floats, steps: Floats
) -> tuple[float, float, int, int]:
    """Add the edges of `work[:, :count]` to `by_node[_CROSSED]` and to `steps` (nodes + 1, 3).

    Returns the coefficient of s² at the site; what the edges that cross the last node add to dB/ds there, over
    its s; and the range of the nodes that were changed.
    """
    square = linear = constant = at_site = at_last = 0.0
    low, high = nodes, 0
    for edge in range(count):
        start, first, d = np.uint32(work[_NODE, edge]), int(work[_FIRST, edge]), work[_D, edge]
        square += work[_START_STEPS, edge]
        at_site -= square
        if start < nodes:
            steps[start, 0] += square
            steps[start, 1] += linear + work[_START_STEPS + 1, edge]
            steps[start, 2] += constant + work[_START_STEPS + 2, edge]
        square, linear = work[_END_STEPS, edge], work[_END_STEPS + 1, edge]
        constant = work[_END_STEPS + 2, edge]
        low, high = min(low, first, int(start)), max(high, int(start))
        if first == nodes:
            continue
        start_node, end_node = work[_NODE, edge], work[_NODE, edge + 1]
        at_start, at_end, end = work[_START_SIGN, edge], work[_END_SIGN, edge], int(max(start_node, end_node))
        for node in range(first - first % _NODES_AT_ONCE, end if first < end else 0, _NODES_AT_ONCE):
            number = load(by_node, (_NUMBER, node), _NODES_AT_ONCE)
            density = where(number < start_node, at_start, 0.0) + where(number < end_node, at_end, 0.0)
            crossing = density * _crossing(d * load(by_node, (_PER_CHORD, node), _NODES_AT_ONCE))
            store(by_node, (_CROSSED, node), load(by_node, (_CROSSED, node), _NODES_AT_ONCE) + crossing)
        if end == nodes:
            u = min(d * by_node[_PER_CHORD, nodes - 1], 1.0)
            slope = 2 * _crossing(u) - u * (1 - u * u) * math.sqrt(1 - u * u) / 3
            at_last += slope * (at_start * (start_node == nodes) + at_end * (end_node == nodes))
    return at_site, at_last, low, high


@kernel
def _spread(
    frames: Floats,
    vertices: Floats,
    ends: Ints,
    density: Floats,
    balls: Floats,
    per_root_km: float,
    weights: Floats,
) -> None:
    """Add the rates of zones to the distance nodes around each site.

    Parameters
    ----------
    frames : (sites, 3, 3)
        Unit vectors: up, east and north.
    vertices, ends : (3, vertices + DOUBLES) and (rings + 1,)
        The rings' unit vectors, and the running count of them.
    density, balls : (rings,) and (rings, 4)
        Earthquakes a year and km²; and each ring's `bounding_balls`.
    per_root_km : float
        Node n lies at a chord of (n / per_root_km)² km.
    weights : (sites, 1, nodes) float32
        Gains earthquakes a year.
    """
    nodes = weights.shape[2]
    work, steps = np.zeros((_ROWS, ends[-1] + 2 * DOUBLES)), np.zeros((nodes, 3))
    by_node = np.zeros((5, (nodes // DOUBLES + 1) * DOUBLES))
    for node in range(by_node.shape[1]):
        chord_km, next_km = (node / per_root_km) ** 2, ((node + 1) / per_root_km) ** 2
        by_node[_NUMBER, node], by_node[_S, node] = node, chord_km**2
        by_node[_PER_CHORD, node] = 1 / max(chord_km, 1e-12)
        by_node[_PER_STEP, node] = 1 / (next_km**2 - chord_km**2)
    for site in range(len(frames)):
        count, noise = 0, 0.0
        for ring in range(len(density)):
            if not beyond(frames[site, 0], balls[ring], ((nodes - 1) / per_root_km) ** 2):
                count = _project(
                    frames[site], vertices, ends[ring], ends[ring + 1], density[ring], work, count
                )
                noise += 1e-11 * density[ring]  # the triangles cancel, to rounding, where there is no zone
        _measure_edges(work, count, per_root_km, nodes)
        square, at_last, low, high = _add_edges(work, count, nodes, by_node, steps)
        first, last = max(low - 1, 0) if abs(square) <= noise else 0, min(high, nodes - 1)
        if first < last:
            _add_shares(by_node, steps, first, last, square, at_last, noise, weights[site, 0])


@inlined
def _add_shares(
    by_node: Floats,
    steps: Floats,
    first: int,
    last: int,
    square: float,
    at_last: float,
    noise: float,
    weights: Floats,
) -> None:
    """Add the second differences of B to `weights[first : last + 1]`, and clear what `_add_edges` left."""
    s, linear, constant = by_node[_S, first], 0.0, 0.0
    b, within = square * s * s, 0.0
    for node in range(np.uint32(first), np.uint32(last)):
        outer, least_share = np.uint32(node + 1), noise * s
        square, linear, constant = (
            square + steps[outer, 0],
            linear + steps[outer, 1],
            constant + steps[outer, 2],
        )
        s = by_node[_S, outer]
        next_b = ((square + by_node[_CROSSED, outer]) * s + linear) * s + constant
        steps[outer, 0] = steps[outer, 1] = steps[outer, 2] = by_node[_CROSSED, outer] = 0.0
        next_within = (next_b - b) * by_node[_PER_STEP, node]
        weights[node] += next_within - within if next_within - within > least_share else 0.0
        b, within = next_b, next_within
    share = (2 * square + at_last) * s + linear - within
    weights[last] += share if share > noise * s else 0.0
