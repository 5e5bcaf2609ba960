"""The kernel that lists the ruptures of faults.py for each site. `segments` and `xy` are as in fault_distances.py."""

import math

import numpy as np
from numpy.typing import NDArray

from geohaz.core.arrays import Bools, Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.lanes import DOUBLES, lowest, repeated
from geohaz.core.sphere import EARTH_RADIUS_KM
from geohaz.hazard.batches import RATE, offset_km
from geohaz.hazard.ruptures.fault_distances import (
    END,
    LOWER,
    N_PLACES,
    ON_NODES,
    REACH,
    START,
    UPPER,
    measure,
    plane_distances2,
)
from geohaz.hazard.ruptures.fault_panels import (
    RUN,
    Merging,
    even_runs,
    folded_runs,
    graded_runs,
    one_run,
    panels,
)

_RUPTURES_AT_ONCE = 256


@inlined
def _place(
    site: Floats, frames: Floats, segments: NDArray[np.void], first: int, end: int, xy: Floats
) -> float:
    """Fill `xy[first:end]` for the site with this unit vector, and return the whole fault's Rjb in km."""
    for index in range(first, end):
        x, y = offset_km(site, frames[index], EARTH_RADIUS_KM)
        xy[index, 0], xy[index, 1] = x - segments[index]["x0"], y - segments[index]["y0"]
    zero = repeated(0.0, DOUBLES)
    rjb2, _ = plane_distances2(
        segments, xy, first, end, zero, zero + 1e9, zero, zero + segments[first]["width"]
    )
    return math.sqrt(lowest(rjb2))


@inlined
def _runs(
    segments: NDArray[np.void],
    xy: Floats,
    family: np.void,
    nearest_km: float,
    merging: Merging,
    work: Floats,
    runs: NDArray[np.void],
) -> int:
    """Fill `runs` in the way that suits the family, and return their count."""
    first = family["first_segment"]
    if family["n_s"] * family["n_w"] == 1:
        return one_run(segments[first], family, runs)
    if not merging.run_share:
        return even_runs(segments, xy, family, nearest_km, merging, runs)
    if family["folds"]:
        return folded_runs(segments[first], xy[first, 0], xy[first, 1], family, merging, runs)
    return graded_runs(segments, xy, family, merging, work, runs)


@inlined
def _add_column(
    family: np.void,
    run: np.void,
    s0: float,
    turn: int,
    places: Floats,
    waiting: int,
    rates: Floats,
    start: int,
) -> int:
    """Append the ruptures of a run's column, which starts at `s0` km, to `places`, and to annual `rates[start:]`.

    Returns the new count of those `waiting`. A column with a `turn` takes half its rows, in the pattern ABBA or its
    opposite, and its twin takes the rest. What that misses changes sign from one panel, and one magnitude, to the next.
    """
    rows, sides, shift = panels(family["w_range"], family["n_w"], run["down"])
    count, down = rows * sides, family["w_range"] / rows
    rate = family["rate"] * run["share"] / (run["columns"] * count)
    shared = count - count % 2 if turn and count > 3 else 0
    for row in range(count):
        panel, side = (row >> 1, row & 1) if sides == 2 else (row, 0)
        w0, at = family["w"] + (panel + 0.5 + (2 * side - 1) * shift) * down, np.uint32(waiting)
        places[START, at], places[END, at] = s0, s0 + family["length"]
        places[UPPER, at], places[LOWER, at] = w0, w0 + family["width"]
        places[REACH, at], places[ON_NODES, at] = family["reach"], run["on_nodes"]
        rates[np.uint32(start + waiting)] = 2 * rate if row < shared else rate
        waiting += (turn + row + (row >> 1) + 1) & 1 if row < shared else 1
    return waiting


@kernel
def fill(
    sites: Floats,
    counted: Bools,
    frames: Floats,
    segments: NDArray[np.void],
    families: NDArray[np.void],
    merging: Merging,
    job: int,
    enough: int,
    site: Ints,
    kind: Ints,
    values: Floats,
) -> tuple[int, int]:
    """List the ruptures that are in range of each site, with their distances. A job is one family at one site.

    The site is placed once against a fault's pieces. Each job then merges ruptures into panels, and lists what is
    left for `measure`. Returns the next job, and the count of ruptures.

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
    job, enough : int
        The job to start from, and the count of ruptures after which no other is begun.
    site, kind, values : (room,) int32, (room,) int32 and (N_VALUES, room)
        Overwritten, as the fields of `Ruptures`. The room is `enough` plus the largest family and `DOUBLES`.
    """
    longest = deepest = 2
    for family in families:  # an array's `max` would import scipy.linalg whenever this is loaded
        longest, deepest = max(longest, family["n_s"]), max(deepest, family["n_w"])
    xy, places = np.empty((len(segments), 2)), np.empty((N_PLACES, _RUPTURES_AT_ONCE + deepest + DOUBLES))
    work, runs, rates = np.empty((2, longest + DOUBLES)), np.empty(longest, RUN), values[RATE]
    count, needs = 0, (merging.limit_on_rrup, merging.needs_geometry, merging.needs_rx)
    while job < len(sites) * len(families) and count < enough:
        site_index, index = divmod(job, len(families))
        family, waiting, nearest_km = families[index], 0, math.nan
        fault, first, end = family["fault"], family["first_segment"], family["end_segment"]
        if counted[site_index, fault]:
            nearest_km = _place(sites[site_index], frames, segments, first, end, xy)
        while index < len(families) and families[index]["fault"] == fault and count + waiting < enough:
            family, twins = families[index], 0
            job, index = job + 1, index + 1
            if not nearest_km <= family["reach"]:
                continue
            per_kind = family["n_kinds"] / max(family["s_range"], 1e-9) if family["n_kinds"] > 1 else 0.0
            for number in range(_runs(segments, xy, family, nearest_km, merging, work, runs)):
                run = runs[number]
                for column in range(int(run["columns"])):
                    s0, before, turn = run["start"] + column * run["step"], waiting, 0
                    if family["turn"] and run["twins"]:
                        turn, twins = family["turn"] + twins + (twins >> 1), twins + 1
                    waiting = _add_column(family, run, s0, turn, places, waiting, rates, count)
                    its_kind = family["kind"] + int((s0 - family["s"]) * per_kind)
                    for slot in range(np.uint32(count + before), np.uint32(count + waiting)):
                        site[slot], kind[slot] = site_index, its_kind
                    if waiting >= _RUPTURES_AT_ONCE:
                        count = measure(
                            segments, xy, first, end, places, waiting, *needs, kind, values, count
                        )
                        waiting = 0
        if waiting:
            count = measure(segments, xy, first, end, places, waiting, *needs, kind, values, count)
    return job, count
