"""Zones as exact areas in rings around a site.

In the equal-area projection centred on the site, with s the squared chord distance, a zone is a signed sum of
triangles from the site to its edges. B(s) = ∫∫ max(s - ρ², 0) dA has a closed form for each, and the second
differences of B are the zone's area under the tent function of each distance node. No sample points are used.
"""

import math
from collections.abc import Sequence

import numpy as np

from geohaz.arrays import Floats, Ints
from geohaz.hazard.angles import acute_angle
from geohaz.hazard.compiled import inlined, kernel
from geohaz.model.epicentres import Zone
from geohaz.sphere import EARTH_RADIUS_KM, normalised

_SQUARE, _LINEAR, _CONSTANT, _EXPLICIT = range(4)  # the parts of B at each node


class ZoneRings:
    """Some zones, each with its annual rate."""

    def __init__(self, zones: Sequence[tuple[Zone, float]]) -> None:
        rings = [ring for zone, _ in zones for ring in zone.rings]
        self._vertices = np.concatenate(rings)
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
    """Whether all of a bounding ball is more than this chord from a site."""
    chord2 = (up[0] - ball[0]) ** 2 + (up[1] - ball[1]) ** 2 + (up[2] - ball[2]) ** 2
    return bool(chord2 * EARTH_RADIUS_KM**2 > (reach_km + ball[3]) ** 2)


@inlined
def _add_triangle(
    d: float, near: float, far: float, density: float, per_root_km: float, s: Floats, parts: Floats
) -> float:
    """Add B of the triangle over a stretch of an edge, `near` to `far` from the foot of its perpendicular `d`.

    Returns the triangle's rate within the last node.
    """
    nodes = len(s)
    s_near, s_far = d * d + near * near, d * d + far * far
    first = min(int(math.sqrt(math.sqrt(s_near)) * per_root_km) + 1, nodes)
    end = min(int(math.sqrt(math.sqrt(s_far)) * per_root_km) + 1, nodes)
    angle = acute_angle(d * (far - near), d * d + near * far)
    b_near = d * near * (5 / 12 * near * near + d * d / 4 - s_near / 2)
    b_far = d * far * (5 / 12 * far * far + d * d / 4 - s_far / 2)
    parts[_SQUARE, first - 1] += density * angle / 4
    inside: float = s[nodes - 1] * angle / 2
    within, explicit = s[first:end], parts[_EXPLICIT, first:end]
    for k in range(len(within)):
        t = math.sqrt(max(within[k] - d * d, 0.0))
        left = acute_angle(d * max(far - t, 0.0), d * d + t * far)
        whole = within[k] * within[k] * left / 4 + d * t * (5 / 12 * t * t + d * d / 4)
        explicit[k] += density * (whole - b_near - d * near * within[k] / 2)
    if first < end == nodes:
        t = math.sqrt(max(s[end - 1] - d * d, 0.0))
        inside = (d * (t - near) + s[end - 1] * acute_angle(d * max(far - t, 0.0), d * d + t * far)) / 2
    if end < nodes:
        inside = d * (far - near) / 2
        parts[_LINEAR, end] += density * inside
        parts[_CONSTANT, end] += density * (b_far - b_near)
    return density * inside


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
    nodes = weights.shape[2]
    s, parts = np.empty(nodes), np.zeros((4, nodes))
    for k in range(nodes):
        s[k] = (k / per_root_km) ** 4
    for i in range(len(frames)):
        frame = frames[i]
        inside = noise = 0.0
        for ring in range(len(density)):
            if beyond(frame[0], balls[ring], math.sqrt(s[nodes - 1])):
                continue
            noise += 1e-11 * density[ring]
            x1 = y1 = 0.0
            for j in range(ends[ring], ends[ring + 1]):
                a, b, c = vertices[j, 0], vertices[j, 1], vertices[j, 2]
                stretch = EARTH_RADIUS_KM * math.sqrt(
                    2 / (1 + a * frame[0, 0] + b * frame[0, 1] + c * frame[0, 2])
                )
                x0, y0 = x1, y1
                x1 = stretch * (a * frame[1, 0] + b * frame[1, 1] + c * frame[1, 2])
                y1 = stretch * (a * frame[2, 0] + b * frame[2, 1] + c * frame[2, 2])
                cross, length = x0 * y1 - y0 * x1, math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
                if j == ends[ring] or abs(cross) <= 1e-10 * length:
                    continue
                d, signed = abs(cross) / length, math.copysign(density[ring], cross)
                t0 = (x0 * (x1 - x0) + y0 * (y1 - y0)) / length
                t1 = t0 + length
                if t1 > 0:
                    inside += _add_triangle(d, max(t0, 0.0), t1, signed, per_root_km, s, parts)
                if t0 < 0:
                    inside += _add_triangle(d, max(-t1, 0.0), -t0, signed, per_root_km, s, parts)
        square = linear = constant = 0.0
        b_at = parts[_EXPLICIT]
        for k in range(nodes):
            back = nodes - 1 - k
            square, linear, constant = (
                square + parts[_SQUARE, back],
                linear + parts[_LINEAR, k],
                constant + parts[_CONSTANT, k],
            )
            b_at[back] += square * s[back] ** 2
            b_at[k] += linear * s[k] + constant
        within = 0.0
        for k in range(nodes):
            outer = (b_at[k + 1] - b_at[k]) / (s[k + 1] - s[k]) if k + 1 < nodes else inside
            if outer - within > noise * s[k]:  # the triangles cancel, to rounding, where there is no zone
                weights[i, 0, k] += outer - within
            within = outer
        for k in range(nodes):
            parts[0, k] = parts[1, k] = parts[2, k] = parts[3, k] = 0.0
