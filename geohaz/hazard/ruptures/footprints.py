"""K, the chance of exceedance around one epicentre, built ring by ring as sites need it.

Turning a rupture turns its footprint, and its two ends mirror each other. So a fixed strike is computed only as
strike 0, on half a circle, with as many azimuths as its length needs. What is costly is kept by magnitude and plane,
and serves every term that has them, whatever its rates and strikes.
"""

import math
import threading
from collections import OrderedDict, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from geohaz.core.arrays import Bools, Floats, Ints
from geohaz.core.sphere import EARTH_RADIUS_KM, local_frames, unit_vectors
from geohaz.hazard.batches import Ruptures
from geohaz.hazard.exceedance import NODES_PER_ROOT_KM, Exceedance
from geohaz.hazard.ruptures.rectangles import Rectangles, span_km
from geohaz.model.recurrence import Recurrence
from geohaz.model.scaling import POINT
from geohaz.model.sources.distributed import RuptureStyle

_AZIMUTH_STEP_KM = 2.5  # the end of the longest rupture moves this far between azimuth nodes
_MOST_AZIMUTHS = 120
_HALF_CIRCLES = (10, 16, 26, 42, 64)  # even counts, so that no node is along strike, where Rx changes sign
_RINGS_AT_ONCE = 16
_SHARED_BYTES = 400_000_000  # of footprints by magnitude; beyond this, the longest unused are dropped
_SHARED_AT_ONCE_BYTES = 50_000_000
_TINY = 1e-20  # products of smaller chances would slow the processor


@dataclass(frozen=True)
class Nodes:
    """Rings around an epicentre, even in the root of the chord, with one of them on the distance limit."""

    per_root_km: float
    rings: int
    azimuths: int
    last_km: float  # the limit, if no epicentre beyond it counts
    table_nodes: int

    @classmethod
    def of(cls, rectangles: Rectangles, per_root_km: int) -> "Nodes":
        style, limit_km = rectangles.style, rectangles.gmm_class.max_distance_km
        table_nodes = min(2 * per_root_km, NODES_PER_ROOT_KM) if style.directional else NODES_PER_ROOT_KM
        azimuths = _azimuths(rectangles.extent_km) if style.directional else 1
        steps = math.ceil(_root_chord(limit_km) * per_root_km)
        spacing = steps / _root_chord(limit_km)
        if style.limit_to_epicentre or all(plane.scaling == POINT for plane in style.planes):
            return cls(spacing, steps + 1, azimuths, limit_km, table_nodes)
        rings = int(min(_root_chord(rectangles.reach_km) * spacing + 3, _root_chord(math.inf) * spacing + 1))
        return cls(spacing, rings, azimuths, math.inf, table_nodes)

    def ruptures(self, rectangles: Rectangles, ring: Ints, azimuth_deg: Floats) -> Iterator[Ruptures]:
        """The ruptures of one epicentre, with these nodes for sites."""
        angle = 2 * np.arcsin(np.minimum((ring / self.per_root_km) ** 2 / (2 * EARTH_RADIUS_KM), 1))
        # Around the north pole, as reached along the prime meridian, azimuth is 180° less longitude.
        sites = unit_vectors(180 - azimuth_deg, 90 - np.degrees(angle))
        pole = local_frames([0.0], [90.0])
        return rectangles.seen_from(sites, pole, np.ones(1), self.per_root_km, self.last_km)


def _root_chord(arc_km: float) -> float:
    return math.sqrt(2 * EARTH_RADIUS_KM * math.sin(min(arc_km / (2 * EARTH_RADIUS_KM), math.pi / 2)))


def _azimuths(extent_km: float) -> int:
    return min(4 * math.ceil(math.pi / 2 * extent_km / _AZIMUTH_STEP_KM + 3), _MOST_AZIMUTHS)


class _Shared:
    """Footprints of single magnitudes, each with the mask of the rings that it has. Hold `lock` to use them."""

    def __init__(self) -> None:
        self.lock, self._bytes = threading.Lock(), 0
        self._kept: OrderedDict[Hashable, tuple[Floats, Bools]] = OrderedDict()

    def get(self, key: Hashable, shape: tuple[int, int, int]) -> tuple[Floats, Bools]:
        if key not in self._kept:
            self._kept[key] = np.zeros(shape, np.float32), np.zeros(shape[0], bool)
            self._bytes += 4 * math.prod(shape)
        self._kept.move_to_end(key)
        while self._bytes > _SHARED_BYTES and len(self._kept) > 1:
            self._bytes -= self._kept.popitem(last=False)[1][0].nbytes
        return self._kept[key]


_SHARED: WeakKeyDictionary[Exceedance, _Shared] = WeakKeyDictionary()


class Footprint:
    """One term's K on one ground. Any thread may ask for it, and a ring is the same whenever it is built."""

    def __init__(self, rectangles: Rectangles, nodes: Nodes, exceedance: Exceedance) -> None:
        self._rectangles, self._nodes, self._exceedance = rectangles, nodes, exceedance
        self._shared, self._columns = _SHARED.setdefault(exceedance, _Shared()), math.prod(exceedance.shape)
        self._chances: Floats = np.zeros((0, 0, 0), np.float32)
        self._built = np.zeros(nodes.rings, bool)

    def rows(self, used: Ints) -> Floats:
        """By ring and azimuth, then by column: from the first of these rising rings to the last."""
        if not self._built[used].all():
            with self._shared.lock:
                if not self._chances.size:
                    shape = (self._nodes.rings, self._nodes.azimuths, self._columns)
                    self._chances = np.zeros(shape, np.float32)
                rings = np.flatnonzero(~self._built)
                if len(rings := rings[np.isin(rings // _RINGS_AT_ONCE, used // _RINGS_AT_ONCE)]):
                    chances = self._summed(rings)
                    self._chances[rings] = np.where(chances > _TINY, chances, 0)
                    self._built[rings] = True
                    self._exceedance.footprint_bytes += chances.nbytes
        return self._chances[used[0] : used[-1] + 1].reshape(-1, self._columns)

    def _summed(self, rings: Ints) -> Floats:
        style, shape = self._rectangles.style, self._rectangles.recurrence
        if not (
            style.directional or self._rectangles.gmm_class.needs_geometry
        ):  # too quick to be worth keeping
            return self._computed(style, shape, rings, 1, apart=False)[:, :, 0]
        strikes: dict[RuptureStyle, list[tuple[float, float]]] = defaultdict(list)
        for plane in style.planes:
            unturned = replace(plane, strike_deg=None if plane.strike_deg is None else 0.0, weight=1.0)
            if plane.weight:
                strikes[replace(style, planes=(unturned,))].append((plane.strike_deg or 0.0, plane.weight))
        total = np.zeros((len(rings), self._nodes.azimuths, self._columns), np.float32)
        for unturned_style, weighted in strikes.items():
            counts = np.array([_half_circle(unturned_style, mag) for mag in shape.mags.tolist()])
            for count in np.unique(counts).tolist():
                band = Recurrence(shape.mags[counts == count], shape.rates_per_yr[counts == count])
                chances = self._of_band(unturned_style, band, rings, count)
                total += _turning(tuple(weighted), count, self._nodes.azimuths) @ chances
        return total

    def _of_band(self, style: RuptureStyle, band: Recurrence, rings: Ints, azimuths: int) -> Floats:
        """By ring, azimuth and column: magnitudes that have one count of azimuths, from the shared footprints."""
        nodes, gmm_class = self._nodes, self._rectangles.gmm_class
        if 4 * len(band.mags) * nodes.rings * azimuths * self._columns > _SHARED_AT_ONCE_BYTES:
            return self._computed(style, band, rings, azimuths, apart=False)[:, :, 0]
        kept = []
        for mag in band.mags.tolist():
            reach_km = gmm_class.max_distance_km + span_km(style, mag)[0]
            shape = (int(_root_chord(reach_km) * nodes.per_root_km) + 3, azimuths, self._columns)
            kept.append(self._shared.get((style, mag, nodes.per_root_km, nodes.last_km), shape))
        inside = [rings[rings < len(built)] for _, built in kept]
        lacking = [some[~built[some]] for some, (_, built) in zip(inside, kept, strict=True)]
        if wanted := [i for i, some in enumerate(lacking) if len(some)]:
            new_rings = np.unique(np.concatenate(lacking))
            each = Recurrence(band.mags[wanted], np.ones(len(wanted)))
            by_mag = self._computed(style, each, new_rings, azimuths, apart=True)
            self._exceedance.footprint_bytes += by_mag.nbytes
            for column, i in enumerate(wanted):
                kept[i][0][lacking[i]] = by_mag[np.searchsorted(new_rings, lacking[i]), :, column]
                kept[i][1][lacking[i]] = True
        total = np.zeros((len(rings), azimuths, self._columns), np.float32)
        for (chances, _), some, rate in zip(kept, inside, band.rates_per_yr.tolist(), strict=True):
            total[: len(some)] += rate * chances[some]
        return total

    def _computed(
        self, style: RuptureStyle, recurrence: Recurrence, rings: Ints, azimuths: int, apart: bool
    ) -> Floats:
        """By ring, azimuth from -90° to 90°, magnitude (if they stay `apart`) and column."""
        rectangles = Rectangles(style, recurrence, self._rectangles.gmm_class)
        mags = len(recurrence.mags) if apart else 1
        slot = np.searchsorted(recurrence.mags[1:mags], rectangles.kinds.mag, "right")
        chances = np.zeros((len(rings) * azimuths * mags, *self._exceedance.shape))
        add_ruptures = self._exceedance.adder(rectangles.kinds, self._nodes.table_nodes)
        azimuth_deg = np.tile(np.linspace(-90, 90, azimuths), len(rings))

        def by_magnitude(batch: Ruptures) -> Ruptures:
            site = batch.site[: batch.count]
            site[:] = site * mags + slot[batch.kind[: batch.count]]
            return batch

        batches = self._nodes.ruptures(rectangles, np.repeat(rings, azimuths), azimuth_deg)
        add_ruptures(map(by_magnitude, batches), chances)
        chances[chances < _TINY] = 0
        return chances.astype(np.float32).reshape(len(rings), azimuths, mags, -1)


@lru_cache(16384)
def _half_circle(style: RuptureStyle, mag: float) -> int:
    """How many azimuth nodes one magnitude needs from -90° to 90°."""
    if not style.directional:
        return 1
    return next(count for count in _HALF_CIRCLES if 2 * (count - 1) >= _azimuths(span_km(style, mag)[0]))


@lru_cache(1024)
def _turning(strikes: tuple[tuple[float, float], ...], count: int, azimuths: int) -> Floats:
    """The matrix that takes strike 0's half circle to the whole circle of some (strike in degrees, weight)."""
    matrix = np.zeros((azimuths, count), np.float32)
    for strike_deg, weight in strikes:
        mirrored = np.arcsin(np.sin(2 * np.pi * np.arange(azimuths) / azimuths - math.radians(strike_deg)))
        position = (mirrored / np.pi + 0.5) * (count - 1)
        matrix += weight * np.maximum(1 - np.abs(position[:, None] - np.arange(count)), 0)
    return matrix
