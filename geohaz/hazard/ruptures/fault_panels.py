"""The kernel that lists the ruptures of faults.py for each site, with distant ones merged into panels.

`segments`, `xy`, `s` and `w` are as in fault_distances.py.
"""

import math

import numpy as np
from numpy.typing import NDArray

from geohaz.core.arrays import Bools, Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.lanes import DOUBLES, highest, least, load, lowest, repeated, root, store
from geohaz.core.sphere import EARTH_RADIUS_KM
from geohaz.hazard.batches import RATE, offset_km
from geohaz.hazard.ruptures.fault_distances import (
    END,
    LOWER,
    N_PLACES,
    ON_NODES,
    REACH,
    SLIVER_KM,
    START,
    UPPER,
    measure,
    pieces_between,
    plane_distances2,
)

_LANE = np.arange(float(DOUBLES))
_RUPTURES_AT_ONCE = 256
_NODES_WITHIN = 11  # steps of a mesh; further off, its nodes and its plane differ by about 0.1%
_PANEL_DEPTH_KM = 5.5  # models that read depths bend at some, however far away the site is
_LONGEST_PANEL_KM = 16.0  # or two ruptures would miss the bends of a trace
# A run of ruptures along strike: where the first starts and the step to the next (km), their count, and their share
# of the family's rate. Then the size of its panels down dip, and its distance, or 0 if nothing is merged (km).
_START, _STEP, _COLUMNS, _SHARE, _DOWN_DIP, _NEAREST = range(6)


@inlined
def _panels(range_km: float, count: int, panel_km: float) -> tuple[int, int, float]:
    """How to stand in for `count` ruptures, spread evenly over `range_km`, by panels of about `panel_km`.

    Two ruptures either side of a panel's middle keep the mean, variance and skew of those that they replace.
    Returns the number of panels, the ruptures in each (1 or 2), and their offset as a share of a panel.
    """
    panels = int(range_km / panel_km) + 1 if panel_km > 1e-3 else count
    if 2 * panels >= count:
        return count, 1, 0.0
    return panels, 2, math.sqrt((1 - (panels / count) ** 2) / 12)


@inlined
def _is_cut(segments: NDArray[np.void], xy: Floats, family: np.void, limit_on_rrup: bool) -> bool:
    """Whether the distance limit may cut through a family's ruptures, by five of them at the top and at the bottom."""
    first, end, farthest2 = family["first_segment"], family["end_segment"], 0.0
    s0 = least(load(_LANE, 0, DOUBLES), 4.0) * (family["s_range"] / 4)
    for w in (0.0, family["w_range"]):
        w0 = repeated(w, DOUBLES)
        rjb2, rrup2 = plane_distances2(segments, xy, first, end, s0, s0 + family["length"], w0, w0 + family["width"])
        farthest2 = max(farthest2, highest(rrup2 if limit_on_rrup else rjb2))
    return bool(farthest2 > (0.99 * family["reach"]) ** 2)


@inlined
def _even_runs(family: np.void, panel_km: float, down_km: float, runs: Floats) -> int:
    """Fill `runs` (room, 6) with the near and the far rupture of equal panels, and return how many runs there are."""
    columns, sides, shift = _panels(family["s_range"], family["n_s"], panel_km)
    step = family["s_range"] / columns
    is_merged = sides * _panels(family["w_range"], family["n_w"], down_km)[1] > 1
    for side in range(sides):
        run = runs[side]
        run[_START], run[_STEP] = family["s"] + (0.5 + (2 * side - 1) * shift) * step, step
        run[_COLUMNS], run[_SHARE], run[_DOWN_DIP] = columns, 1 / sides, down_km
        run[_NEAREST] = math.inf if is_merged else 0.0
    return sides


@inlined
def _growth(rrup_km: float, least_km: float) -> float:
    """How many times larger a panel may be at this distance than at the fault's least. Motion saturates near by."""
    return min(((rrup_km + 10) / (least_km + 10)) ** 2, 4.0)


@inlined
def _graded_runs(
    segments: NDArray[np.void],
    xy: Floats,
    family: np.void,
    limit_on_rrup: bool,
    panel_share: float,
    run_share: float,
    work: Floats,
    runs: Floats,
) -> int:
    """The same with a run for each panel, which ends where its distances have changed enough.

    Panels are long where the fault passes the site, and widen towards its far end, which adds little hazard.
    `work` (2, room) is spoilt. See `fill` and the module for the other arguments.
    """
    first, count, step = family["first_segment"], family["n_s"], family["s_range"] / family["n_s"]
    piece, rjb, rrup = segments[first], work[0], work[1]
    start, w0 = family["s"] + step / 2, family["w"] + family["w_range"] / (2 * family["n_w"])
    w1 = w0 + family["w_range"] * (1 - 1 / family["n_w"]) + family["width"]
    least_km, upper, lower = math.inf, repeated(w0, DOUBLES), repeated(w1, DOUBLES)
    for column in range(0, count, DOUBLES):
        s0 = start + least(load(_LANE, 0, DOUBLES) + column, count - 1) * step
        s1 = s0 + family["length"]
        low, high = pieces_between(segments, first, family["end_segment"], lowest(s0), highest(s1))
        rjb2, rrup2 = plane_distances2(segments, xy, low, high, s0, s1, upper, lower)
        store(rjb, column, root(rjb2))
        store(rrup, column, root(rrup2))
        least_km = min(least_km, lowest(root(rrup2)))
    cos_dip = math.sqrt(max(1 - piece["dz"] ** 2, 0.0))
    # Where the distance limit may cut through the ruptures, only the fault's own spacing places it well.
    uncut_km = family["reach"] - family["w_range"]
    limited = rrup if limit_on_rrup else rjb
    head = run_count = 0
    while head < count:
        if limited[head] > family["reach"]:
            head += 1
            continue
        end, near_km, far_km, low_km, high_km = head + 1, rrup[head], rrup[head], rjb[head], rjb[head]
        while end < count and max(limited[head], limited[end]) < uncut_km:
            nearer_km, far_km = min(near_km, rrup[end]), max(far_km, rrup[end])
            low_km, high_km = min(low_km, rjb[end]), max(high_km, rjb[end])
            growth = _growth(nearer_km, least_km)
            spread_km = max(far_km - nearer_km, high_km - low_km)
            longest_km = min(run_share * nearer_km, _LONGEST_PANEL_KM)
            if spread_km > panel_share * nearer_km * growth or (end - head) * step > longest_km * growth:
                break
            end, near_km = end + 1, nearer_km
        run, members = runs[run_count], end - head
        gap = step * (math.sqrt((members**2 - 1) / 3) if members > 2 else 1.0)
        run[_COLUMNS], run[_SHARE] = min(members, 2), members / count
        run[_START], run[_STEP] = start + (head + end - 1) * step / 2 - (run[_COLUMNS] - 1) * gap / 2, gap
        # A kilometre down dip changes the distances by this much at most.
        slope = cos_dip + piece["dz"] * (piece["top"] + w1 * piece["dz"]) / max(near_km, SLIVER_KM)
        down_km = min(near_km * min(panel_share / min(slope, 1.0), run_share), _PANEL_DEPTH_KM / piece["dz"])
        run[_DOWN_DIP], run[_NEAREST] = down_km * _growth(near_km, least_km), near_km
        if limited[head] >= uncut_km:
            run[_DOWN_DIP] = 0.0
        head, run_count = end, run_count + 1
    return run_count


@inlined
def _place(site: Floats, frames: Floats, segments: NDArray[np.void], first: int, end: int, xy: Floats) -> float:
    """Fill `xy[first:end]` for the site with this unit vector, and return the whole fault's Rjb in km."""
    for index in range(first, end):
        x, y = offset_km(site, frames[index], EARTH_RADIUS_KM)
        xy[index, 0], xy[index, 1] = x - segments[index]["x0"], y - segments[index]["y0"]
    zero = repeated(0.0, DOUBLES)
    rjb2, _ = plane_distances2(segments, xy, first, end, zero, zero + 1e9, zero, zero + segments[first]["width"])
    return math.sqrt(lowest(rjb2))


@kernel
def fill(
    sites: Floats,
    counted: Bools,
    frames: Floats,
    segments: NDArray[np.void],
    families: NDArray[np.void],
    limit_on_rrup: bool,
    panel_share: float,
    run_share: float,
    needs_geometry: bool,
    needs_rx: bool,
    job: int,
    enough: int,
    site: Ints,
    kind: Ints,
    values: Floats,
) -> tuple[int, int]:
    """List the ruptures that are in range of each site, with their distances. A job is one family at one site.

    Each job places the site against the fault's pieces, merges distant ruptures into
    panels, and lists what is left for `measure`. Returns the next job, and the count of ruptures.

    Parameters
    ----------
    sites : (sites, 3)
        Unit vectors.
    counted : (sites, faults)
        Whether a fault counts at a site at all.
    frames : (pieces, 3, 3)
        Each piece's unit vectors: up, along strike, and to its right.
    segments, families : (pieces,) and (families,)
        The `_SEGMENT` and `_FAMILY` records of faults.py, in km and earthquakes a year.
    limit_on_rrup, needs_geometry, needs_rx : bool
        As for `measure`.
    panel_share : float
        A panel's side over the fault's distance. Zero merges nothing.
    run_share : float
        If not zero, panels are graded: their distances differ by `panel_share`, and their sides are this at most.
    job, enough : int
        The job to start from, and the count of ruptures after which no other is begun.
    site, kind, values : (room,) int32, (room,) int32 and (N_VALUES, room)
        Overwritten, as the fields of `Ruptures`. The room is `enough` plus the largest family and `DOUBLES`.
    """
    xy, places = np.empty((len(segments), 2)), np.empty((N_PLACES, _RUPTURES_AT_ONCE + DOUBLES))
    longest = 2
    for family in families:  # an array's `max` would import scipy.linalg whenever this is loaded
        longest = max(longest, family["n_s"])
    work, runs = np.empty((2, longest + DOUBLES)), np.empty((longest, 6))
    count, needs = 0, (limit_on_rrup, needs_geometry, needs_rx)
    while job < len(sites) * len(families) and count < enough:
        site_index, index = divmod(job, len(families))
        fault, first, end = families[index]["fault"], families[index]["first_segment"], families[index]["end_segment"]
        nearest_km = _place(sites[site_index], frames, segments, first, end, xy) if counted[site_index, fault] else math.nan
        width_km, mesh_km, waiting = segments[first]["width"], segments[first]["mesh"], 0
        while index < len(families) and families[index]["fault"] == fault and count + waiting < enough:
            family = families[index]
            job, index = job + 1, index + 1
            if not nearest_km <= family["reach"]:
                continue
            if run_share:
                run_count = _graded_runs(segments, xy, family, limit_on_rrup, panel_share, run_share, work, runs)
            else:
                panel_km = panel_share * nearest_km
                farthest_km = nearest_km + family["s_range"] + 2 * width_km + segments[first]["top"]
                if farthest_km > family["reach"] and _is_cut(segments, xy, family, limit_on_rrup):
                    panel_km = 0.0  # only the fault's own spacing places the limit well
                down_km = min(panel_km, _PANEL_DEPTH_KM / segments[first]["dz"]) if needs_geometry else panel_km
                run_count = _even_runs(family, panel_km, down_km, runs)
            length, width, reach = family["length"], family["width"], family["reach"]
            per_kind = family["n_kinds"] / max(family["s_range"], 1e-9) if family["n_kinds"] > 1 else 0.0
            for run in range(run_count):
                start, step, columns = runs[run, _START], runs[run, _STEP], int(runs[run, _COLUMNS])
                rows, sides, shift = _panels(family["w_range"], family["n_w"], runs[run, _DOWN_DIP])
                on_nodes = mesh_km > 0 and runs[run, _NEAREST] < _NODES_WITHIN * mesh_km
                rate, down = family["rate"] * runs[run, _SHARE] / (columns * rows * sides), family["w_range"] / rows
                for column in range(columns):
                    s0 = start + column * step
                    its_kind = family["kind"] + int((s0 - family["s"]) * per_kind)
                    for row in range(rows * sides):
                        panel, side = (row >> 1, row & 1) if sides == 2 else (row, 0)
                        w0 = family["w"] + (panel + 0.5 + (2 * side - 1) * shift) * down
                        at, slot = np.uint32(waiting), np.uint32(count + waiting)
                        places[START, at], places[END, at] = s0, s0 + length
                        places[UPPER, at], places[LOWER, at] = w0, w0 + width
                        places[REACH, at], places[ON_NODES, at] = reach, on_nodes
                        site[slot], kind[slot], values[RATE, slot] = site_index, its_kind, rate
                        waiting += 1
                        if waiting == _RUPTURES_AT_ONCE:
                            count = measure(segments, xy, first, end, places, waiting, *needs, kind, values, count)
                            waiting = 0
        if waiting:
            count = measure(segments, xy, first, end, places, waiting, *needs, kind, values, count)
    return job, count
