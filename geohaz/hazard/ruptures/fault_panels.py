"""Which ruptures stand for all of a family of faults.py at one site: two Gauss points to each side of a panel.

A family's ruptures lie in columns along strike and rows down dip. Each way to merge them fills `runs`, an array of
`RUN` with room for every column, and returns how many it used. `segments` and `xy` are as in fault_distances.py.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geohaz.core.arrays import Floats
from geohaz.core.compiled import inlined
from geohaz.core.lanes import DOUBLES, highest, least, load, lowest, repeated, root, store
from geohaz.hazard.batches import patch_distance2
from geohaz.hazard.ruptures.fault_distances import SLIVER_KM, pieces_between, plane_distances2

_LANE = np.arange(float(DOUBLES))
_NODES_WITHIN = 11  # steps of a mesh; further off, its nodes and its plane differ by about 0.1%
# A panel's length on the hanging wall, which is taken to end this far past two of a rupture's widths in plan.
_WALL_KM = 5.0
_STEEP_KM = 50.0
_ONE_POINT = 0.005  # ruptures whose offsets scatter by less than this share of their distance become one
_MISFIT = 0.001  # the most by which a panel's two points may miss its ruptures' distances, as a share

# Evenly spaced columns: where the first starts and the step to the next (km), their share of the family's rate, the
# side of their panels down dip (km), their count, whether Rrup is to the nodes of a mesh, and whether the columns are
# twins: the two points of one graded panel, of much the same weight.
RUN = np.dtype([(name, "f8") for name in ("start", "step", "share", "down", "columns", "on_nodes", "twins")])


class Merging(NamedTuple):
    """The ruptures in a panel differ in distance by `panel_share` of it at most. Zero merges nothing.

    If `run_share` is not zero the panels are graded, and their sides are that share of their distance at most.
    The rest is as for `fault_distances.measure`.
    """

    panel_share: float
    run_share: float
    limit_on_rrup: bool
    needs_geometry: bool
    needs_rx: bool


@inlined
def panels(range_km: float, count: int, panel_km: float) -> tuple[int, int, float]:
    """How to stand in for `count` ruptures, spread evenly over `range_km`, by panels of about `panel_km`.

    Two ruptures either side of a panel's middle keep the mean, variance and skew of those that they replace.
    Returns the number of panels, the ruptures in each (1 or 2), and their offset as a share of a panel.
    """
    number = int(range_km / panel_km) + 1 if panel_km > 1e-3 and count > 2 else count
    if 2 * number >= count:
        return count, 1, 0.0
    return number, 2, math.sqrt((1 - (number / count) ** 2) / 12)


@inlined
def _set(
    run: np.void, start: float, step: float, columns: int, share: float, down_km: float, on_nodes: bool
) -> None:
    run["start"], run["step"], run["columns"] = start, step, columns
    run["share"], run["down"], run["on_nodes"], run["twins"] = share, down_km, on_nodes, False


@inlined
def one_run(piece: np.void, family: np.void, runs: NDArray[np.void]) -> int:
    """For a family of one rupture."""
    _set(runs[0], family["s"] + family["s_range"] / 2, 0.0, 1, 1.0, 0.0, piece["mesh"] > 0)
    return 1


@inlined
def even_runs(
    segments: NDArray[np.void],
    xy: Floats,
    family: np.void,
    nearest_km: float,
    merging: Merging,
    runs: NDArray[np.void],
) -> int:
    """Equal panels, sized by the whole fault's Rjb, `nearest_km`: a run of their near points, and one of their far."""
    first, end, panel_km = family["first_segment"], family["end_segment"], merging.panel_share * nearest_km
    piece = segments[first]
    if nearest_km + family["s_range"] + 2 * piece["width"] + piece["top"] > family["reach"]:
        # Where the distance limit cuts through the ruptures, only the fault's own spacing places it well.
        s0 = least(load(_LANE, 0, DOUBLES), 4.0) * (family["s_range"] / 4)
        for w in (0.0, family["w_range"]):
            w0 = repeated(w, DOUBLES)
            rjb2, rrup2 = plane_distances2(
                segments, xy, first, end, s0, s0 + family["length"], w0, w0 + family["width"]
            )
            if highest(rrup2 if merging.limit_on_rrup else rjb2) > (0.99 * family["reach"]) ** 2:
                panel_km = 0.0
    down_km = min(panel_km, family["height"] / piece["dz"])
    columns, sides, shift = panels(family["s_range"], family["n_s"], panel_km)
    step = family["s_range"] / columns
    on_nodes = piece["mesh"] > 0 and sides * panels(family["w_range"], family["n_w"], down_km)[1] == 1
    for side in range(sides):
        start = family["s"] + (0.5 + (2 * side - 1) * shift) * step
        _set(runs[side], start, step, columns, 1 / sides, down_km, on_nodes)
    return sides


@inlined
def _depths(family: np.void) -> tuple[float, float]:
    """The top of a family's highest rupture and the bottom of its lowest, in km down dip."""
    w0 = family["w"] + family["w_range"] / (2 * family["n_w"])
    return w0, w0 + family["w_range"] * (1 - 1 / family["n_w"]) + family["width"]


@inlined
def _cos_dip(piece: np.void) -> float:
    return math.sqrt(max(1 - piece["dz"] ** 2, 0.0))


@inlined
def _wall_km(piece: np.void, family: np.void, y_km: float, merging: Merging) -> float:
    """The Rjb within which a site `y_km` to the right of a piece is on its hanging wall; or zero."""
    plan_km: float = family["width"] * _cos_dip(piece)
    return 2 * plan_km + _WALL_KM if merging.needs_rx and y_km > 0 and plan_km > 0.01 else 0.0


@inlined
def _scale_km(distance_km: float) -> float:
    """The length over which motion changes at some distance. Far away, attenuation keeps it under that distance."""
    return min(distance_km, math.sqrt(distance_km * _STEEP_KM))


@inlined
def _sizes_km(near_km: float, least_km: float, merging: Merging) -> tuple[float, float, float]:
    """How much the distances in a panel `near_km` away may differ, how long it may be, and its growth.

    Panels grow beyond the fault's least distance, since its far end adds little hazard. Motion saturates near by.
    """
    growth = min(((near_km + 10) / (least_km + 10)) ** 2, 4.0)
    spread_km = merging.panel_share * _scale_km(near_km)
    return spread_km * growth, merging.run_share * near_km * growth, growth


@inlined
def _down_km(piece: np.void, family: np.void, near_km: float, least_km: float, merging: Merging) -> float:
    """The side down dip of a panel `near_km` away."""
    if family["n_w"] <= 2:
        return math.inf  # two rows are as few as a panel has
    spread_km, longest_km, growth = _sizes_km(near_km, least_km, merging)
    # A kilometre down dip changes the distances by this much at most.
    slope = _cos_dip(piece) + piece["dz"] * (piece["top"] + _depths(family)[1] * piece["dz"]) / max(
        near_km, SLIVER_KM
    )
    return float(min(spread_km / min(slope, 1.0), longest_km, family["height"] * growth / piece["dz"]))


@inlined
def _sums(first_km: float, step_km: float, count: int) -> tuple[float, float, float]:
    """The sums of the first three powers of some evenly spaced numbers."""
    mean, variance = first_km + (count - 1) * step_km / 2, step_km**2 * (count**2 - 1) / 12
    return count * mean, count * (mean**2 + variance), count * mean * (mean**2 + 3 * variance)


@inlined
def _whole(number: float, low: int, high: int) -> int:
    return int(min(max(number, low), high))


@inlined
def folded_runs(
    piece: np.void, x: float, y: float, family: np.void, merging: Merging, runs: NDArray[np.void]
) -> int:
    """Graded panels on a straight fault, whose `xy` is (x, y), with a run for each point.

    All that tells one column from another is how far the site lies beyond its end. So those that pass the site are
    one, and those on its two sides share panels, each with the two Gauss points of that offset.
    """
    count, step, length = family["n_s"], max(family["s_range"] / family["n_s"], 1e-9), family["length"]
    (w0, w1), start, dy = _depths(family), family["s"] + step / 2, piece["dy"]
    x -= piece["dx"] * (w0 + w1) / 2
    rjb2 = patch_distance2(0.0, y, 0.0, 0.0, dy, 0.0, 0.0, 0.0, w0, w1)
    rrup2 = patch_distance2(0.0, y, -piece["top"], 0.0, dy, piece["dz"], 0.0, 0.0, w0, w1)
    # How many columns end before the site, start after it and pass it; and the next offset on each side.
    before = _whole(np.ceil((x - length - start) / step), 0, count)
    after = count - _whole(np.floor((x - start) / step) + 1, before, count)
    passing = count - before - after
    before_km, after_km = x - length - start - (before - 1) * step, start + (count - after) * step - x
    # Points go on the side that has every offset.
    goes_after = after > 0 and (not before or after_km + after * step > before_km + before * step)
    origin_km, sense = (x, 1.0) if goes_after else (x - length, -1.0)
    limited2, wall_km = rrup2 if merging.limit_on_rrup else rjb2, _wall_km(piece, family, y, merging)
    # Where the distance limit may cut through the ruptures, only the fault's own spacing places it well.
    uncut2 = max(family["reach"] - family["w_range"], 0.0) ** 2 - limited2
    least_km, run_count = math.inf, 0
    while passing + before + after:
        low_km = 0.0 if passing else min(before_km if before else math.inf, after_km if after else math.inf)
        if limited2 + low_km**2 > family["reach"] ** 2:
            break
        rjb_km, near_km = math.sqrt(rjb2 + low_km**2), math.sqrt(rrup2 + low_km**2)
        least_km, on_nodes = min(least_km, near_km), near_km < _NODES_WITHIN * piece["mesh"]
        spread_km, longest_km, _ = _sizes_km(near_km, least_km, merging)
        high_km = math.sqrt(max(min((rjb_km + spread_km) ** 2 - rjb2, uncut2), 0.0))
        high_km = min(
            max(high_km, low_km), low_km + (min(longest_km, _WALL_KM) if rjb_km < wall_km else longest_km)
        )
        if passing and on_nodes:
            high_km = -1.0  # these have their nearest node to one side, as no other column does
        from_before = _whole(np.floor((high_km - before_km) / step + 1e-6) + 1, 0, before)
        from_after = _whole(np.floor((high_km - after_km) / step + 1e-6) + 1, 0, after)
        a, b = _sums(before_km - low_km, step, from_before), _sums(after_km - low_km, step, from_after)
        members = passing + from_before + from_after
        mean, square, cube = (a[0] + b[0]) / members, (a[1] + b[1]) / members, (a[2] + b[2]) / members
        variance, share = square - mean**2, members / count
        down_km = _down_km(piece, family, near_km, least_km, merging) if low_km**2 < uncut2 else 0.0
        if variance > (_ONE_POINT * near_km) ** 2 + 1e-9:
            shift = (cube - 3 * mean * variance - mean**3) / (2 * variance)
            half = math.sqrt(shift**2 + variance)
            for side in (-1, 1):
                s0 = origin_km + sense * (low_km + mean + shift + side * half)
                _set(runs[run_count], s0, 0.0, 1, share * (1 - side * shift / half) / 2, down_km, on_nodes)
                runs[run_count]["twins"] = abs(shift) < half / 2 and down_km > 0
                run_count += 1
        else:
            s0 = (
                origin_km + sense * (low_km + mean)
                if members > passing
                else start + (before + passing // 2) * step
            )
            _set(runs[run_count], s0, 0.0, 1, share, down_km, on_nodes)
            run_count += 1
        passing, before, after = 0, before - from_before, after - from_after
        before_km, after_km = before_km + from_before * step, after_km + from_after * step
    return run_count


@inlined
def _parabola(values: Floats, head: int, end: int, place: float) -> tuple[float, float]:
    """The value and slope at a fractional index, from the nearest three of `values[head:end]`."""
    middle = min(max(int(place + 0.5), head + 1), end - 2)
    before, here, after = (
        values[np.uint32(middle - 1)],
        values[np.uint32(middle)],
        values[np.uint32(middle + 1)],
    )
    slope, bend, t = (after - before) / 2, after + before - 2 * here, place - middle
    return here + t * (slope + t * bend / 2), slope + t * bend


@inlined
def _gauss_columns(rjb: Floats, rrup: Floats, head: int, end: int) -> tuple[float, float, float]:
    """Two fractional columns that stand for three or more, moved to keep their mean Rrup where the trace bends.

    The third value is how far they still miss the means and variances of both distances, as a share of `_scale_km`.
    """
    middle, half = (head + end - 1) / 2, math.sqrt(((end - head) ** 2 - 1) / 12)
    rjb_km = rjb2 = rrup_km = rrup2 = 0.0
    for column in range(np.uint32(head), np.uint32(end)):
        rjb_km, rjb2 = rjb_km + rjb[column], rjb2 + rjb[column] ** 2
        rrup_km, rrup2 = rrup_km + rrup[column], rrup2 + rrup[column] ** 2
    each = 1 / (end - head)
    rjb_km, rjb2, rrup_km, rrup2 = rjb_km * each, rjb2 * each, rrup_km * each, rrup2 * each
    a, a_slope = _parabola(rrup, head, end, middle - half)
    b, b_slope = _parabola(rrup, head, end, middle + half)
    move = (2 * rrup_km - a - b) / (a_slope**2 + b_slope**2 + 1e-3)
    first = min(max(middle - half + move * a_slope, middle - 1.3 * half, head), middle - 0.7 * half)
    last = min(max(middle + half + move * b_slope, middle + 0.7 * half), middle + 1.3 * half, end - 1)
    misfit, per_km = 0.0, 1 / max(_scale_km(rrup_km), SLIVER_KM)
    for values, mean, square in ((rjb, rjb_km, rjb2), (rrup, rrup_km, rrup2)):
        a, b = _parabola(values, head, end, first)[0], _parabola(values, head, end, last)[0]
        misfit = max(misfit, abs((a + b) / 2 - mean) + 3 * abs((a - b) ** 2 / 4 - square + mean**2) * per_km)
    return first, last, misfit * per_km


@inlined
def graded_runs(
    segments: NDArray[np.void],
    xy: Floats,
    family: np.void,
    merging: Merging,
    work: Floats,
    runs: NDArray[np.void],
) -> int:
    """A run for each panel, which ends where its distances have changed enough, or where its points miss a bend.

    `work` (2, columns + DOUBLES) is spoilt.
    """
    first, last, count = family["first_segment"], family["end_segment"], family["n_s"]
    piece, rjb, rrup, step = segments[first], work[0], work[1], family["s_range"] / count
    start, (w0, w1) = family["s"] + step / 2, _depths(family)
    least_km, upper, lower = math.inf, repeated(w0, DOUBLES), repeated(w1, DOUBLES)
    for column in range(0, count, DOUBLES):
        s0 = start + least(load(_LANE, 0, DOUBLES) + column, count - 1) * step
        s1 = s0 + family["length"]
        low, high = pieces_between(segments, first, last, lowest(s0), highest(s1))
        rjb2, rrup2 = plane_distances2(segments, xy, low, high, s0, s1, upper, lower)
        store(rjb, column, root(rjb2))
        store(rrup, column, root(rrup2))
        least_km = min(least_km, lowest(root(rrup2)))
    rightmost_km = 0.0
    for index in range(first, last):
        rightmost_km = max(rightmost_km, xy[index, 1])
    wall_km, uncut_km = _wall_km(piece, family, rightmost_km, merging), family["reach"] - family["w_range"]
    limited = rrup if merging.limit_on_rrup else rjb
    head = run_count = 0
    while head < count:
        if limited[head] > family["reach"]:
            head += 1
            continue
        end, near_km, far_km, low_km, high_km = head + 1, rrup[head], rrup[head], rjb[head], rjb[head]
        while end < count and max(limited[head], limited[end]) < uncut_km:
            nearer_km, far_km = min(near_km, rrup[end]), max(far_km, rrup[end])
            low_km, high_km = min(low_km, rjb[end]), max(high_km, rjb[end])
            spread_km, longest_km, _ = _sizes_km(nearer_km, least_km, merging)
            longest_km = min(longest_km, _WALL_KM) if low_km < wall_km else longest_km
            if max(far_km - nearer_km, high_km - low_km) > spread_km or (end - head) * step > longest_km:
                break
            end, near_km = end + 1, nearer_km
        while end - head > 2:
            near, far, misfit = _gauss_columns(rjb, rrup, head, end)
            if misfit < _MISFIT:
                break
            end -= (end - head + 2) // 3
        else:
            near, far = float(head), end - 1.0
        down_km = _down_km(piece, family, near_km, least_km, merging) if limited[head] < uncut_km else 0.0
        place, columns, on_nodes = (
            start + near * step,
            min(end - head, 2),
            near_km < _NODES_WITHIN * piece["mesh"],
        )
        _set(runs[run_count], place, (far - near) * step, columns, (end - head) / count, down_km, on_nodes)
        runs[run_count]["twins"] = columns == 2 and down_km > 0
        head, run_count = end, run_count + 1
    return run_count
