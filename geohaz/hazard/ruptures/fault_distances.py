"""Distances from a site to the ruptures of one fault, several ruptures at a time.

A fault is a chain of flat pieces, on which `s` runs along strike and `w` down dip. The functions here share:

segments : (pieces,) records
    The `_SEGMENT` of faults.py. The ruptures lie on `segments[first:end]`.
xy : (pieces, 2)
    The site in km, from the start of each piece's top edge: along the piece, and to its right.
s0, s1, w0, w1 : lanes, in km
    Each rupture's ends along the whole fault, and its top and bottom down dip.
"""

import math

import numpy as np
from numpy.typing import NDArray

from geohaz.core.arrays import Floats, Ints
from geohaz.core.compiled import inlined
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
    size,
    store,
    where,
)
from geohaz.hazard.batches import (
    HYPO_DEPTH,
    N_VALUES,
    RHYPO,
    RJB,
    RRUP,
    RX,
    RY0,
    TOP,
    angle,
    patch_distance2,
)

SLIVER_KM = 1e-3
# Rows of the ruptures that wait to be measured: s0, s1, w0 and w1, the distance limit (km), and 1 for one whose Rrup
# is to the nodes of its mesh.
START, END, UPPER, LOWER, REACH, ON_NODES = range(N_PLACES := 6)


@inlined
def _part(piece: np.void, s0: Lanes, s1: Lanes) -> tuple[Lanes, Lanes]:
    """Where ruptures start and end on one piece, in km from its start. If they miss it, the end comes first."""
    return most(s0 - piece["start"], 0.0), least(s1 - piece["start"], piece["length"])


@inlined
def pieces_between(segments: NDArray[np.void], first: int, end: int, s0: float, s1: float) -> tuple[int, int]:
    """The first and the end of the pieces that lie between two places along the fault, in km."""
    while first + 1 < end and segments[first + 1]["start"] < s0 - 2 * SLIVER_KM:
        first += 1
    while end - 1 > first and segments[end - 1]["start"] > s1 + 2 * SLIVER_KM:
        end -= 1
    return first, end


@inlined
def plane_distances2(
    segments: NDArray[np.void], xy: Floats, first: int, end: int, s0: Lanes, s1: Lanes, w0: Lanes, w1: Lanes
) -> tuple[Lanes, Lanes]:
    """Squared Rjb and Rrup, in km². See the module for the arguments."""
    rjb2 = rrup2 = repeated(math.inf, DOUBLES)
    for index in range(np.uint32(first), np.uint32(end)):
        piece = segments[index]
        x, y, z, dx, dy, dz = xy[index, 0], xy[index, 1], -piece["top"], piece["dx"], piece["dy"], piece["dz"]
        low, high = _part(piece, s0, s1)
        on_it = low <= high + 1e-9
        rjb2 = where(on_it, least(rjb2, patch_distance2(x, y, 0.0, dx, dy, 0.0, low, high, w0, w1)), rjb2)
        rrup2 = where(on_it, least(rrup2, patch_distance2(x, y, z, dx, dy, dz, low, high, w0, w1)), rrup2)
    return rjb2, rrup2


@inlined
def _node_distance2(
    segments: NDArray[np.void], xy: Floats, first: int, end: int, s0: Lanes, s1: Lanes, w0: Lanes, w1: Lanes
) -> Lanes:
    """The squared distance in km² to the nearest node of a mesh. See the module for the arguments."""
    nearest2, mesh_km = repeated(math.inf, DOUBLES), segments[first]["mesh"]
    per_km = 1 / mesh_km
    for index in range(np.uint32(first), np.uint32(end)):
        piece = segments[index]
        x, y, z, dx, dy, dz = xy[index, 0], xy[index, 1], -piece["top"], piece["dx"], piece["dy"], piece["dz"]
        low, high = _part(piece, s0, s1)
        # The nearest node lies within a row of the nearest point, even where the cells are skewed.
        free_w = least(most((y * dy + z * dz) / (dy * dy + dz * dz), w0), w1)
        near_w = (x - least(most(x - free_w * dx, low), high)) * dx + y * dy + z * dz
        row = floor(least(most(near_w, w0), w1) * per_km + 0.5)
        for offset in range(-1, 2):
            w = least(most((row + offset) * mesh_km, w0), w1)
            along, across, down = x - w * dx, y - w * dy, z - w * dz
            along = along - least(most(floor(along * per_km + 0.5) * mesh_km, low), high)
            distance2 = along * along + across * across + down * down
            nearest2 = where(low <= high + SLIVER_KM, least(nearest2, distance2), nearest2)
    return nearest2


@inlined
def _edge_offsets(
    segments: NDArray[np.void], xy: Floats, first: int, end: int, s0: Lanes, s1: Lanes, w0: Lanes
) -> tuple[Lanes, Lanes]:
    """Rx to the nearest piece of the top edge, whose ends run on; and Ry0 along the rupture's mean strike.

    Both are in km. See the module for the arguments.
    """
    rx2, side = repeated(math.inf, DOUBLES), repeated(1.0, DOUBLES)
    areas = east = north = head_east = head_north = tail_east = tail_north = repeated(0.0, DOUBLES)
    for index in range(np.uint32(first), np.uint32(end)):
        piece = segments[index]
        low, high = _part(piece, s0, s1)
        on_it = high - low >= least(s1 - s0 - SLIVER_KM, SLIVER_KM)
        is_head, sine, cosine = on_it & (areas <= 0.0), piece["sine"], piece["cosine"]
        u, t = xy[index, 0] - w0 * piece["dx"], xy[index, 1] - w0 * piece["dy"]
        after = where(s1 - piece["start"] < piece["length"] + SLIVER_KM, 0.0, u - high)
        past = most(most(where(is_head, 0.0, low - u), after), 0.0)
        is_nearest = on_it & (past * past + t * t < rx2)
        rx2, side = where(is_nearest, past * past + t * t, rx2), where(is_nearest, t, side)
        area = where(on_it, most(high - low, SLIVER_KM) * math.sqrt(piece["dy"] ** 2 + piece["dz"] ** 2), 0.0)
        areas, east, north = areas + area, east + area * sine, north + area * cosine
        # The site, from each end of the top edge.
        past_start, past_end = u - (s0 - piece["start"]), u - (s1 - piece["start"])
        head_east = where(is_head, past_start * sine + t * cosine, head_east)
        head_north = where(is_head, past_start * cosine - t * sine, head_north)
        tail_east = where(on_it, past_end * sine + t * cosine, tail_east)
        tail_north = where(on_it, past_end * cosine - t * sine, tail_north)
    past_start, past_end = head_east * east + head_north * north, tail_east * east + tail_north * north
    ry0 = least(size(past_start), size(past_end)) / most(root(east * east + north * north), 1e-300)
    return where(side < 0.0, 0.0 - root(rx2), root(rx2)), where(past_start * past_end > 0.0, ry0, 0.0)


@inlined
def _generalised_offsets(
    segments: NDArray[np.void],
    xy: Floats,
    first: int,
    end: int,
    s0: Lanes,
    s1: Lanes,
    w0: Lanes,
    weighted: bool,
) -> tuple[Lanes, Lanes]:
    """Rx and Ry0 in km, in the generalised coordinates of Spudich & Chiou (2015).

    Unless `weighted`, the pieces count equally, which is true only of one. See the module for the other arguments.
    """
    weights = across = along = repeated(0.0, DOUBLES)
    for index in range(np.uint32(first), np.uint32(end)):
        piece = segments[index]
        low, high = _part(piece, s0, s1)
        u, t = xy[index, 0] - w0 * piece["dx"], xy[index, 1] - w0 * piece["dy"]
        weight = repeated(1.0, DOUBLES)
        if weighted:  # by the angle that the piece of top edge subtends, over its offset
            offset = most(size(t), 1e-6)
            weight = angle(offset * (high - low), offset * offset + (high - u) * (low - u)) / offset
        weight = where(low <= high + 1e-9, most(weight, 1e-30), 0.0)
        weights, across, along = weights + weight, across + weight * t, along + weight * (u + piece["start"])
    along = along / weights
    return across / weights, most(most(s0 - along, along - s1), 0.0)


@inlined
def _centre_distance(
    segments: NDArray[np.void], xy: Floats, first: int, end: int, s: Lanes, w: Lanes
) -> Lanes:
    """The distance in km to the points `s` km along the fault and `w` km down dip."""
    distance2 = repeated(0.0, DOUBLES)
    for index in range(np.uint32(first), np.uint32(end)):
        piece = segments[index]
        x, y = xy[index, 0] - (s - piece["start"]) - w * piece["dx"], xy[index, 1] - w * piece["dy"]
        depth = piece["top"] + w * piece["dz"]
        distance2 = where(s >= piece["start"] - 1e-9, x * x + y * y + depth * depth, distance2)
    return root(distance2)


@inlined
def measure(
    segments: NDArray[np.void],
    xy: Floats,
    first: int,
    end: int,
    places: Floats,
    waiting: int,
    limit_on_rrup: bool,
    needs_geometry: bool,
    needs_rx: bool,
    kind: Ints,
    values: Floats,
    count: int,
) -> int:
    """Fill in the distances of some ruptures of one fault, drop those out of range, and return the new count.

    Parameters
    ----------
    places : (N_PLACES, room)
        The first `waiting` columns are the ruptures. The next `DOUBLES` are spoilt.
    limit_on_rrup, needs_geometry, needs_rx : bool
        Whether the reach limits Rrup and not Rjb; whether to fill the rows after `RRUP`, with a hypocentre at the
        centre; and whether Rx and Ry0, which are the dearest of those, must be true.
    kind, values : (room,) int32 and (N_VALUES, room)
        The fields of `Ruptures`. From `count` on they have these ruptures' kinds and rates, and `DOUBLES` to spare.
    """
    top_km, dz, is_bent = segments[first]["top"], segments[first]["dz"], needs_rx and end - first > 1
    for row in range(N_PLACES):
        store(places, (row, waiting), repeated(places[row, waiting - 1], DOUBLES))
    for at in range(0, waiting, DOUBLES):
        s0, s1 = load(places, (START, at), DOUBLES), load(places, (END, at), DOUBLES)
        w0, w1 = load(places, (UPPER, at), DOUBLES), load(places, (LOWER, at), DOUBLES)
        low, high, slot = first, end, count + at
        if end - first > 1:
            low, high = pieces_between(segments, first, end, lowest(s0), highest(s1))
        rjb2, rrup2 = plane_distances2(segments, xy, low, high, s0, s1, w0, w1)
        on_nodes = load(places, (ON_NODES, at), DOUBLES)
        if highest(on_nodes) > 0:
            rrup2 = where(on_nodes > 0.0, _node_distance2(segments, xy, low, high, s0, s1, w0, w1), rrup2)
        store(values, (RJB, slot), root(rjb2))
        store(values, (RRUP, slot), root(rrup2))
        if not needs_geometry:
            continue
        if is_bent and segments[first]["mesh"] > 0:
            rx, ry0 = _edge_offsets(segments, xy, low, high, s0, s1, w0)
        else:
            rx, ry0 = _generalised_offsets(segments, xy, low, high, s0, s1, w0, is_bent)
        store(values, (RX, slot), rx)
        store(values, (RY0, slot), ry0)
        store(
            values, (RHYPO, slot), _centre_distance(segments, xy, low, high, (s0 + s1) * 0.5, (w0 + w1) * 0.5)
        )
        store(values, (TOP, slot), top_km + w0 * dz)
        store(values, (HYPO_DEPTH, slot), top_km + (w0 + w1) * (dz / 2))
    kept, limited = np.uint32(count), RRUP if limit_on_rrup else RJB
    for at in range(waiting):
        entry = np.uint32(count + at)
        if values[limited, entry] <= places[REACH, at]:
            if kept != entry:
                kind[kept] = kind[entry]
                for row in range(N_VALUES):
                    values[row, kept] = values[row, entry]
            kept = np.uint32(kept + 1)
    return int(kept)
