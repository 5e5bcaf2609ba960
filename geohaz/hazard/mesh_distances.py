"""Distances to a rupture on a fault's mesh, by OpenQuake's definitions. The arguments are those of `floating`."""

import math

import numpy as np
from numpy.typing import NDArray

from geohaz.arrays import Floats
from geohaz.compiled import inlined

_SLIVER_KM = 1e-3


@inlined
def node_distance2(
    segments: NDArray[np.void], xy: Floats, first: int, end: int, s0: float, s1: float, w0: float, w1: float
) -> float:
    """The squared distance to the rupture's nearest node."""
    best, mesh = math.inf, segments[first]["mesh"]
    for i in range(first, end):
        piece = segments[i]
        low, high = max(s0 - piece["start"], 0.0), min(s1 - piece["start"], piece["length"])
        if high < -_SLIVER_KM:
            break
        if low > high + _SLIVER_KM:
            continue
        x, y, z, dx, dy, dz = xy[i, 0], xy[i, 1], -piece["top"], piece["dx"], piece["dy"], piece["dz"]
        # The nearest node lies within a row of the nearest point, even where the cells are skewed.
        free_w = min(max((y * dy + z * dz) / (dy * dy + dz * dz), w0), w1)
        near_w = (x - min(max(x - free_w * dx, low), high)) * dx + y * dy + z * dz
        row = round(min(max(near_w, w0), w1) / mesh)
        for offset in range(-1, 2):
            w = min(max((row + offset) * mesh, w0), w1)
            along = x - w * dx
            along -= min(max(round(along / mesh) * mesh, low), high)
            best = min(best, along * along + (y - w * dy) ** 2 + (z - w * dz) ** 2)
    return best


@inlined
def edge_offsets(
    segments: NDArray[np.void], xy: Floats, first: int, end: int, s0: float, s1: float, w0: float
) -> tuple[float, float]:
    """Rx to the nearest piece of the top edge, whose ends run on; and Ry0 along the rupture's mean strike."""
    rx, head, tail = math.inf, -1, -1
    east = north = 0.0
    for i in range(first, end):
        piece = segments[i]
        low, high = max(s0 - piece["start"], 0.0), min(s1 - piece["start"], piece["length"])
        if high - low < min(_SLIVER_KM, s1 - s0 - _SLIVER_KM):
            continue
        head, tail = i if head < 0 else head, i
        u, t = xy[i, 0] - w0 * piece["dx"], xy[i, 1] - w0 * piece["dy"]
        before = 0.0 if i == head else low - u
        after = 0.0 if s1 - piece["start"] < piece["length"] + _SLIVER_KM else u - high
        distance = math.hypot(max(before, after, 0.0), t)
        if distance < abs(rx):
            rx = math.copysign(distance, t)
        area = max(high - low, _SLIVER_KM) * math.hypot(piece["dy"], piece["dz"])
        east, north = east + area * math.sin(piece["strike"]), north + area * math.cos(piece["strike"])
    strike = math.atan2(east, north)
    past_start, past_end = (
        _past(segments, xy, head, s0, w0, strike),
        _past(segments, xy, tail, s1, w0, strike),
    )
    return rx, min(abs(past_start), abs(past_end)) if past_start * past_end > 0 else 0.0


@inlined
def _past(segments: NDArray[np.void], xy: Floats, i: int, s: float, w: float, strike: float) -> float:
    """How far the site lies past a point of one piece, in the direction of this strike."""
    piece = segments[i]
    u, t = xy[i, 0] - w * piece["dx"] - (s - piece["start"]), xy[i, 1] - w * piece["dy"]
    past: float = u * math.cos(strike - piece["strike"]) + t * math.sin(strike - piece["strike"])
    return past
