"""The ruptures around an epicentre, and their distances from sites."""

import math
from bisect import bisect_right
from collections import namedtuple
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from geohaz.core.arrays import Floats, Ints
from geohaz.core.compiled import inlined, kernel
from geohaz.core.sphere import EARTH_RADIUS_KM
from geohaz.hazard.batches import (
    BATCH,
    HYPO_DEPTH,
    RATE,
    RHYPO,
    RJB,
    RRUP,
    RX,
    RY0,
    TOP,
    Kinds,
    Ruptures,
    batches,
    offset_km,
    patch_distance2,
)
from geohaz.model.ground_motion import GmmClass
from geohaz.model.recurrence import Recurrence
from geohaz.model.scaling import POINT
from geohaz.model.sources.distributed import Plane, RuptureStyle

_STRIKE_STEP_KM = 1.5  # a random strike is sampled so that the rupture's end moves this far in a step

# How a strike is meant: from north; from the site's bearing; or not at all, with Rjb averaged over strike and
# the site on one side of the rupture or the other.
_FIXED, _RELATIVE, _FOOTWALL, _HANGING_WALL = range(4)
_MEAN_STRIKES = 32
_TO_RJB, _TO_RRUP, _TO_EPICENTRE = range(3)  # what the distance limit is measured to
# `y0` and `hypo_y` are how far the top edge and the hypocentre lie to the right of the epicentre.
_Shape = namedtuple("_Shape", ("length", "width", "y0", "top", "dy", "dz", "depth", "hypo_y", "shift"))
_RECTANGLE = np.dtype(
    [(name, "f8") for name in ("rate", "sin", "cos", *_Shape._fields)] + [("mode", "i8"), ("reach", "f8")]
)


class Rectangles:
    """Every rupture of one style and recurrence at a single epicentre. They are listed when first needed."""

    def __init__(self, style: RuptureStyle, recurrence: Recurrence, gmm_class: GmmClass) -> None:
        self.style, self.recurrence, self.gmm_class = style, recurrence, gmm_class
        # At one depth, ruptures grow with magnitude.
        mags = recurrence.mags.tolist()
        largest = {bisect_right(style.depth_mags, mag): mag for mag in mags}.values()
        self.extent_km, bottom_km = map(max, zip(*(span_km(style, mag) for mag in largest), strict=True))
        self.reach_km = gmm_class.max_distance_km + (0.0 if style.limit_to_epicentre else self.extent_km)
        self.farthest_km = math.hypot(gmm_class.max_distance_km, bottom_km)
        if style.limit_to_epicentre:
            self.farthest_km += self.extent_km

    @cached_property
    def _listed(self) -> tuple[Kinds, NDArray[np.void]]:
        rows, kinds = [], []
        for mag, rate in zip(self.recurrence.mags, self.recurrence.rates_per_yr, strict=True):
            reach_km = self.gmm_class.reach_km(mag)
            for plane, shape, weight in _shapes(self.style, mag):
                turns = _turns(self.style, plane, shape)
                for strike, mode in turns:
                    rate_per_yr = rate * weight / len(turns)
                    rows.append((rate_per_yr, math.sin(strike), math.cos(strike), *shape, mode, reach_km))
                    kinds.append((mag, plane.rake_deg, plane.dip_deg, shape.width))
        return Kinds(*np.transpose(kinds)), np.array(rows, _RECTANGLE)

    @property
    def kinds(self) -> Kinds:
        return self._listed[0]

    def __len__(self) -> int:
        return len(self._listed[1])

    def seen_from(
        self,
        sites: Floats,
        frames: Floats,
        factors: Floats,
        per_root_km: float = math.inf,
        last_km: float = math.inf,
    ) -> Iterator[Ruptures]:
        """The ruptures within range of each site, from epicentres with these local frames and rate factors.

        If the sites are distance nodes, `per_root_km` to a √km, a rupture counts by the share of its node's tent
        that is in range. A node at `last_km` has only the near half of a tent.
        """
        limit = _TO_RRUP if self.gmm_class.max_distance_to == "rrup" else _TO_RJB
        limit = _TO_EPICENTRE if self.style.limit_to_epicentre else limit
        kinds, rows = self._listed
        limits = (limit, float(self.reach_km), per_root_km, float(last_km))
        return batches(
            kinds,
            len(sites) * len(frames),
            len(rows),
            BATCH,
            lambda *state: _fill(sites, frames, factors, rows, *limits, *state),
        )


@lru_cache(4096)
def span_km(style: RuptureStyle, mag: float) -> tuple[float, float]:
    """How far from their epicentre the ruptures of one magnitude reach on the map, and how deep."""
    shapes = [shape for _, shape, _ in _shapes(style, mag)]
    return (
        max(math.hypot(s.length / 2, max(-s.y0, s.y0 + s.width * s.dy)) + s.shift for s in shapes),
        max(s.top + s.width * s.dz for s in shapes),
    )


def _shapes(style: RuptureStyle, mag: float) -> Iterator[tuple[Plane, _Shape, float]]:
    """The ruptures of one magnitude, whatever their strike, with their shares of its rate."""
    for plane in style.planes:
        dy, dz = math.cos(math.radians(plane.dip_deg)), math.sin(math.radians(plane.dip_deg))
        scaling = plane.scaling if mag >= style.finite_mag else POINT
        for depth_km, weight in style.depths_of(mag):
            upper_km, lower_km = style.limits_km(depth_km)
            for length_km, width_km, share in scaling.sizes(mag, math.inf, (lower_km - upper_km) / dz):
                top_km = max(
                    min(depth_km - width_km * dz * style.down_dip, lower_km - width_km * dz), upper_km
                )
                length_km = length_km if mag >= style.mean_mag else 0.0
                down_km = width_km / 2 if style.hangs else 0.0
                shape = _Shape(
                    length=length_km,
                    width=width_km,
                    y0=(top_km - depth_km) * dy / dz,
                    top=top_km,
                    dy=dy,
                    dz=dz,
                    depth=top_km + width_km * dz / 2 if style.at_mid_depth else depth_km + down_km * dz,
                    hypo_y=down_km * dy,
                    shift=style.mean_shift_km if length_km else 0.0,
                )
                yield plane, shape, plane.weight * weight * share


def _turns(style: RuptureStyle, plane: Plane, shape: _Shape) -> list[tuple[float, int]]:
    """The equally likely strikes of a rupture, in radians, and how each is meant."""
    if style.mean_distance:
        return [(0.0, _FOOTWALL)] if plane.dip_deg == 90 else [(0.0, _FOOTWALL), (0.0, _HANGING_WALL)]
    if plane.strike_deg is not None:
        return [(math.radians(plane.strike_deg), _FIXED)]
    span = math.pi / 2 if plane.dip_deg == 90 else math.pi  # the other strikes mirror these
    count = min(max(1, math.ceil(span * max(shape.length, shape.width) / 2 / _STRIKE_STEP_KM)), 90)
    count = max(count, 4) if shape.length > 0.1 or plane.dip_deg < 90 else 1
    return [(math.pi / 2 - (k + 0.5) * span / count, _RELATIVE) for k in range(count)]


@kernel
def _mean_distance_km(epicentral_km: float, half_km: float) -> float:
    """The distance to a line that reaches `half_km` either side of the epicentre, averaged over its strike."""
    total = 0.0
    for k in range(_MEAN_STRIKES):
        along = epicentral_km * math.cos((k + 0.5) * math.pi / (2 * _MEAN_STRIKES))
        total += math.sqrt(epicentral_km**2 - along**2 + max(along - half_km, 0.0) ** 2)
    return total / _MEAN_STRIKES


@inlined
def _hanging_wall_rrup_km(rjb_km: float, top_km: float, width_km: float, dy: float, dz: float) -> float:
    """nshmp-haz's Rrup on the hanging wall of a rupture of unknown strike. `dy` and `dz` are cos and sin of dip.

    It is linear in Rjb out to where the bottom edge becomes the nearest part.
    """
    bottom_km = top_km + width_km * dz
    edge_km = bottom_km * dz / dy
    if rjb_km >= edge_km:
        return math.sqrt(rjb_km**2 + bottom_km**2)
    above_km = min(math.sqrt((width_km * dy) ** 2 + top_km**2), bottom_km * dy)
    return above_km + (bottom_km / dy - above_km) * rjb_km / edge_km


@inlined
def _in_range(room_km: float, step_km: float, last: bool) -> float:
    """The share of a node's tent that is nearer than `room_km` beyond it. The last node has only the near half.

    The tent reaches `step_km` either way. With a step of zero the node is a point, which is in range or not.
    """
    if not step_km:
        return 1.0 * (room_km >= -1e-6)
    u = min(max(room_km / step_km, -1.0), 1.0)
    share = 0.5 + u - u * abs(u) / 2
    return min(2 * share, 1.0) if last else share


@kernel
def _fill(
    sites: Floats,
    frames: Floats,
    factors: Floats,
    rectangles: NDArray[np.void],
    limit: int,
    reach_km: float,
    per_root_km: float,
    last_km: float,
    job: int,
    enough: int,
    site: Ints,
    kind: Ints,
    values: Floats,
) -> tuple[int, int]:
    """List the ruptures that are in range of each site, with their distances. A job is one epicentre at one site.

    Returns the next job, and the count of ruptures.

    Parameters
    ----------
    sites : (sites, 3)
        Unit vectors.
    frames, factors : (epicentres, 3, 3) and (epicentres,)
        Each epicentre's unit vectors up, east and north; and what it multiplies the rates by.
    rectangles : (ruptures,)
        `_RECTANGLE` records, in km and earthquakes a year.
    limit, reach_km : int and km
        The distance that a rupture's reach limits; and the farthest epicentre that can count.
    per_root_km, last_km : float
        If the sites are distance nodes, how many there are to a √km, and where the last is. Else infinite.
    job, enough, site, kind, values
        As for `fault_listing.fill`.
    """
    count = 0
    while job < len(sites) * len(frames) and count < enough:
        site_index, epicentre = divmod(job, len(frames))
        job += 1
        east, north = offset_km(sites[site_index], frames[epicentre], EARTH_RADIUS_KM)
        epicentral_km = math.sqrt(east * east + north * north)
        step_km, last = 2 * math.sqrt(epicentral_km) / per_root_km, epicentral_km > last_km - 1e-6
        if epicentral_km > reach_km + step_km + 1e-6:
            continue
        for index in range(len(rectangles)):
            rupture = rectangles[index]
            half_km, width_km, top_km = rupture["length"] / 2, rupture["width"], rupture["top"]
            dy, dz, mode = rupture["dy"], rupture["dz"], rupture["mode"]
            if mode >= _FOOTWALL:
                rjb_km = _mean_distance_km(max(epicentral_km - rupture["shift"], 0.0), half_km)
                x, y, rrup2, hypo2 = 0.0, -rjb_km, rjb_km**2 + top_km**2, epicentral_km**2
                if mode == _HANGING_WALL:
                    y = rjb_km + width_km * dy
                    rrup2 = _hanging_wall_rrup_km(rjb_km, top_km, width_km, dy, dz) ** 2
            else:
                e, n = (east, north) if mode == _FIXED else (0.0, epicentral_km)
                x, y = e * rupture["sin"] + n * rupture["cos"], e * rupture["cos"] - n * rupture["sin"]
                hypo2 = x * x + (y - rupture["hypo_y"]) ** 2
                y -= rupture["y0"]
                rjb_km = math.sqrt(patch_distance2(x, y, 0.0, 0.0, dy, 0.0, -half_km, half_km, 0.0, width_km))
                rrup2 = patch_distance2(x, y, -top_km, 0.0, dy, dz, -half_km, half_km, 0.0, width_km)
            limited_km = epicentral_km if limit == _TO_EPICENTRE else rjb_km
            if limited_km > rupture["reach"] + step_km + 1e-6:
                continue
            below2 = rrup2 - rjb_km**2 if limit == _TO_RRUP else 0.0
            # At depth, the same angle spans fewer km.
            shrink = 1 - math.sqrt(max(below2, 0.0)) / EARTH_RADIUS_KM
            plan_km = math.sqrt(max(rupture["reach"] ** 2 - below2, 0.0) / shrink)
            room_km = min(plan_km, rupture["reach"]) - limited_km
            share = _in_range(room_km, step_km, last)
            if share > 0 and math.sqrt(max(below2, 0.0)) <= rupture["reach"]:
                site[count], kind[count], values[RATE, count] = (
                    site_index,
                    index,
                    factors[epicentre] * rupture["rate"] * share,
                )
                values[RJB, count] = kept_km = max(rjb_km + min(room_km, 0.0), 0.0)
                values[RRUP, count] = math.sqrt(max(rrup2 - rjb_km**2, 0.0) + kept_km**2)
                values[RX, count], values[RY0, count] = y, max(abs(x) - half_km, 0.0)
                values[RHYPO, count] = math.sqrt(hypo2 + rupture["depth"] ** 2)
                values[TOP, count], values[HYPO_DEPTH, count] = top_km, rupture["depth"]
                count += 1
    return job, count
