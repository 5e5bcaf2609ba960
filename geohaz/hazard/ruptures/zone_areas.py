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

from collections.abc import Sequence

import numpy as np

from geohaz.core.arrays import Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.elementary import series
from geohaz.core.lanes import (
    DOUBLES,
    Lanes,
    floor,
    highest,
    least,
    load,
    lowest,
    most,
    repeated,
    root,
    running,
    shifted,
    size,
    store,
    summed,
    where,
)
from geohaz.core.sphere import EARTH_RADIUS_KM, normalised
from geohaz.hazard.batches import acute_angle
from geohaz.model.sources.epicentres import Zone

# Rows by vertex: its projected place in km, the first node beyond it, and the rate per km² of the edge that it starts.
_X, _Y, _NODE, _DENSITY = range(4)
# Then that edge's distance from the site, its two triangles' signed densities, and the vertex's three steps.
_D, _START_SIGN, _END_SIGN, _STEPS, _ROWS = 4, 5, 6, 7, 10
# Rows by node: its number, s, 1 / √s, 1 over the rise in s from the node before, the sum of F, the rate of the node
# before, and the three steps.
_NUMBER, _S, _PER_CHORD, _PER_STEP, _CROSSED, _SHARE, _SQUARE, _LINEAR, _CONSTANT = range(9)


def _crossing_series() -> tuple[float, ...]:
    """F / v^(5/2) as a polynomial in v = 1 - u, good to 1e-14: its binomial series, economised."""
    k = np.arange(50)
    terms = np.cumprod(np.append(1, (k[:-1] - 1.5) / (2 * k[1:]))) * -(2**2.5) / 3 / (k + 2.5)
    return series(lambda v: v[:, None] ** k @ terms, 12, 0, 1)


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
        store(work, (_DENSITY, at), repeated(density, DOUBLES))
    work[_DENSITY, count + end - first - 1] = 0.0  # no edge leads on to the next ring
    return count + end - first


@inlined
def _steps(d: Lanes, t: Lanes, density: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The steps that triangles with legs d and t km make at their vertices, times their signed `density`."""
    area = density * d * t * 0.5
    return density * acute_angle(t, d) * -0.25, area, area * (t * t * (-1 / 6) - d * d * 0.5)


@inlined
def _measure_edges(
    work: Floats, spans: Ints, count: int, per_root_km: float, nodes: int
) -> tuple[float, float, int, int]:
    """Fill in the rest of `work[:, :count]`, and `spans` (3, room): each vertex's node, and those that cross its edge.

    Returns the coefficient of s² at the site; what the edges that cross the last node add to dB/ds there, over
    its s; and the range of the nodes at which B changes its form.
    """
    store(work, (_DENSITY, count), repeated(0.0, DOUBLES))
    for row in (_X, _Y):
        store(work, (row, count), repeated(work[row, count - 1], DOUBLES))
    for vertex in range(0, count + 1, DOUBLES):
        x, y = load(work, (_X, vertex), DOUBLES), load(work, (_Y, vertex), DOUBLES)
        store(work, (_NODE, vertex), least(floor(root(root(x * x + y * y)) * per_root_km) + 1.0, nodes))
    at_site = at_last = high = repeated(0.0, DOUBLES)
    low, before = repeated(nodes, DOUBLES), (high, high, high)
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
        start_node, end_node = load(work, (_NODE, edge), DOUBLES), load(work, (_NODE, edge + 1), DOUBLES)
        first, farther = least(start_node, end_node), most(start_node, end_node)
        first = where((start < 0.0) & (end > 0.0), least(floor(root(d) * per_root_km) + 1.0, first), first)
        first = where(size(density) > 0.0, first, nodes)
        low, high = least(low, first), most(high, start_node)
        store(spans, (0, edge), start_node)
        store(spans, (1, edge), first)
        store(spans, (2, edge), farther)
        store(work, (_D, edge), d)
        store(work, (_START_SIGN, edge), at_start)
        store(work, (_END_SIGN, edge), at_end)
        starting, ending = _steps(d, size(start), at_start), _steps(d, size(end), at_end)
        store(work, (_STEPS, edge), starting[0] + shifted(before[0], ending[0]))
        store(work, (_STEPS + 1, edge), starting[1] + shifted(before[1], ending[1]))
        store(work, (_STEPS + 2, edge), starting[2] + shifted(before[2], ending[2]))
        at_site, before = at_site - starting[0] - ending[0], ending
        if lowest(where(farther >= nodes, first, nodes)) < nodes:
            u = least(d * (per_root_km / (nodes - 1)) ** 2, 1.0)
            slope = 2.0 * _crossing(u) - u * (1.0 - u * u) * root(1.0 - u * u) * (1 / 3)
            at_last += slope * (
                where(start_node >= nodes, at_start, 0.0) + where(end_node >= nodes, at_end, 0.0)
            )
    return summed(at_site), summed(at_last), int(lowest(low)), int(highest(high))


@inlined
def _add_edges(work: Floats, spans: Ints, count: int, nodes: int, by_node: Floats) -> None:
    """Add the steps and the crossings of `work[:, :count]` to `by_node`."""
    for edge in range(count):
        vertex_node, first, end = np.uint32(spans[0, edge]), spans[1, edge], spans[2, edge]
        if vertex_node < nodes:
            for row in range(3):
                by_node[_SQUARE + row, vertex_node] += work[_STEPS + row, edge]
        if first >= end:
            continue
        start_node, end_node, d = work[_NODE, edge], work[_NODE, edge + 1], work[_D, edge]
        at_start, at_end = work[_START_SIGN, edge], work[_END_SIGN, edge]
        for node in range(first & -DOUBLES, end, DOUBLES):
            number = load(by_node, (_NUMBER, node), DOUBLES)
            density = where(number < start_node, at_start, 0.0) + where(number < end_node, at_end, 0.0)
            crossing = density * _crossing(d * load(by_node, (_PER_CHORD, node), DOUBLES))
            store(by_node, (_CROSSED, node), load(by_node, (_CROSSED, node), DOUBLES) + crossing)


@inlined
def _taken(by_node: Floats, row: int, node: int) -> Lanes:
    values = load(by_node, (row, node), DOUBLES)
    store(by_node, (row, node), repeated(0.0, DOUBLES))
    return values


@inlined
def _differences(
    by_node: Floats, first: int, last: int, at_site: float, at_last: float, noise: float
) -> None:
    """Fill `by_node[_SHARE]` with the rates of the nodes from `first` to `last`, and clear what `_add_edges` left."""
    square, linear = repeated(at_site, DOUBLES), repeated(0.0, DOUBLES)
    constant = b = within = inside = linear
    for node in range(first & -DOUBLES, last + 2, DOUBLES):
        square, linear = (
            running(square, _taken(by_node, _SQUARE, node)),
            running(linear, _taken(by_node, _LINEAR, node)),
        )
        constant, s = running(constant, _taken(by_node, _CONSTANT, node)), load(by_node, (_S, node), DOUBLES)
        next_b = ((square + _taken(by_node, _CROSSED, node)) * s + linear) * s + constant
        next_inside = (square + square + at_last) * s + linear
        next_within = where(
            load(by_node, (_NUMBER, node), DOUBLES) > last,
            shifted(inside, next_inside),
            (next_b - shifted(b, next_b)) * load(by_node, (_PER_STEP, node), DOUBLES),
        )
        share = next_within - shifted(within, next_within)
        store(by_node, (_SHARE, node), where(share > noise * s, share, 0.0))
        b, within, inside = next_b, next_within, next_inside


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
    room = ends[-1] + 2 * DOUBLES
    work, spans = np.zeros((_ROWS, room)), np.zeros((3, room), np.int32)
    by_node = np.zeros((_CONSTANT + 1, (nodes // DOUBLES + 1) * DOUBLES))
    for node in range(1, by_node.shape[1]):
        chord_km = (node / per_root_km) ** 2
        by_node[_NUMBER, node], by_node[_S, node], by_node[_PER_CHORD, node] = node, chord_km**2, 1 / chord_km
        by_node[_PER_STEP, node] = 1 / (chord_km**2 - by_node[_S, node - 1])
    for site in range(len(frames)):
        count, noise, frame = 0, 0.0, frames[site]
        for ring in range(len(density)):
            if not beyond(frame[0], balls[ring], ((nodes - 1) / per_root_km) ** 2):
                count = _project(frame, vertices, ends[ring], ends[ring + 1], density[ring], work, count)
                noise += 1e-11 * density[ring]  # the triangles cancel, to rounding, where there is no zone
        if not count:
            continue
        at_site, at_last, low, high = _measure_edges(work, spans, count, per_root_km, nodes)
        first, last = max(low - 1, 0) if abs(at_site) <= noise else 0, min(high, nodes - 1)
        if first < last:
            _add_edges(work, spans, count, nodes, by_node)
            _differences(by_node, first, last, at_site if not first else 0.0, at_last, noise)
            for node in range(np.uint32(first), np.uint32(last + 1)):
                weights[site, 0, node] += by_node[_SHARE, node + np.uint32(1)]
