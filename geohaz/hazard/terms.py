"""The parts of the hazard sum. Each adds the rates of some sources that share their ground-motion models."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

import numpy as np

from geohaz.arrays import Floats
from geohaz.hazard.exceedance import NODES_PER_ROOT_KM, Exceedance, single
from geohaz.hazard.floating import FloatingRuptures
from geohaz.hazard.rectangles import Rectangles
from geohaz.hazard.rings import ZoneRings
from geohaz.hazard.ruptures import Kinds
from geohaz.hazard.scatter import ScatteredPoints, pooled
from geohaz.model.epicentres import Points, RuptureStyle, Zone
from geohaz.model.faults import Fault
from geohaz.model.ground_motion import GmmClass
from geohaz.model.recurrence import Recurrence
from geohaz.model.sources import Distributed, Variant
from geohaz.sphere import EARTH_RADIUS_KM, KM_PER_DEG, local_frames, unit_vectors

_AREA_NODES_PER_ROOT_KM = 8  # an area averages over its distances, so it needs fewer nodes than a point
_FEW_RUPTURES = 20_000  # up to this many at fixed strikes are summed one by one
_AZIMUTH_STEP_KM = 2.5  # the end of the longest rupture moves this far between azimuth nodes
_MOST_AZIMUTHS = 120
_WEIGHTS_AT_ONCE = 1 << 17

Place = Zone | Points


class Term(Protocol):
    kinds: Kinds
    deepest_km: float

    def prepare(self, exceedance: Exceedance, shape: tuple[int, ...]) -> None:
        """Take the ground-motion models, for curves of this (measures, levels) shape."""

    def add(self, frames: Floats, rates: Floats) -> None:
        """Add to `rates[site, imt, level]` at the sites with these local frames."""


class FaultTerm:
    """Faults, rupture by rupture."""

    def __init__(self, faults: Sequence[tuple[Fault, Recurrence]], gmm_class: GmmClass) -> None:
        self._ruptures = FloatingRuptures(faults, gmm_class.max_distance_km, exact=gmm_class.has_steps)
        self.kinds, self.deepest_km = self._ruptures.kinds, self._ruptures.deepest_km

    def prepare(self, exceedance: Exceedance, shape: tuple[int, ...]) -> None:
        self._exceedance = exceedance

    def add(self, frames: Floats, rates: Floats) -> None:
        for ruptures in self._ruptures.seen_from(np.ascontiguousarray(frames[:, 0])):
            self._exceedance.add(ruptures, rates)


class PointTerm:
    """Point sources, rupture by rupture."""

    def __init__(self, rectangles: Rectangles, points: Points) -> None:
        self._rectangles, self._frames, self._rates = (
            rectangles,
            local_frames(points.lon, points.lat),
            points.factor,
        )
        self.kinds, self.deepest_km = rectangles.kinds, rectangles.deepest_km

    def prepare(self, exceedance: Exceedance, shape: tuple[int, ...]) -> None:
        self._exceedance = exceedance

    def add(self, frames: Floats, rates: Floats) -> None:
        for ruptures in self._rectangles.seen_from(
            np.ascontiguousarray(frames[:, 0]), self._frames, self._rates
        ):
            self._exceedance.add(ruptures, rates)


class FootprintTerm:
    """Epicentres that differ only in rate: rates = h K, with K the exceedance around one of them."""

    def __init__(
        self,
        rectangles: Rectangles,
        spreaders: Sequence[ZoneRings | ScatteredPoints],
        max_distance_km: float,
        nodes_per_root_km: float,
        azimuths: int,
    ) -> None:
        self._rectangles, self._spreaders = rectangles, spreaders
        self.kinds, self.deepest_km = rectangles.kinds, rectangles.deepest_km
        reach_km = max_distance_km + rectangles.extent_km
        root_chord = math.sqrt(2 * EARTH_RADIUS_KM * math.sin(reach_km / (2 * EARTH_RADIUS_KM)))
        steps = math.ceil(root_chord * nodes_per_root_km)
        self._per_root_km, self._nodes = steps / root_chord, (azimuths, steps + 1)

    def prepare(self, exceedance: Exceedance, shape: tuple[int, ...]) -> None:
        azimuths, nodes = self._nodes
        angle = 2 * np.arcsin((np.arange(nodes) / self._per_root_km) ** 2 / (2 * EARTH_RADIUS_KM))
        # Around the north pole, as reached along the prime meridian, azimuth is 180° less longitude.
        lon, lat = np.meshgrid(
            180 - np.arange(azimuths) * 360 / azimuths, 90 - np.degrees(angle), indexing="ij"
        )
        chance = np.zeros((azimuths * nodes, *shape))
        sites = unit_vectors(lon.ravel(), lat.ravel())
        for ruptures in self._rectangles.seen_from(sites, local_frames([0.0], [90.0]), np.ones(1)):
            exceedance.add(ruptures, chance)
        self._footprint = single(chance).reshape(len(chance), -1)

    def add(self, frames: Floats, rates: Floats) -> None:
        step = max(16, _WEIGHTS_AT_ONCE // len(self._footprint))
        for start in range(0, len(frames), step):
            some = frames[start : start + step]
            weights = np.zeros((len(some), *self._nodes))
            for spreader in self._spreaders:
                spreader.spread(some, self._per_root_km, weights)
            flat = weights.reshape(len(some), -1)
            if len(used := np.flatnonzero(flat.any(axis=0))):
                span = slice(used[0], used[-1] + 1)
                product = flat[:, span].astype(np.float32) @ self._footprint[span]
                rates[start : start + step] += product.reshape(len(some), *rates.shape[1:])


def build_terms(variants: Iterable[tuple[float, Variant]], gmm_class: GmmClass) -> list[Term]:
    """The terms of weighted variants of one class. Variants with the same geometry are first added up."""
    by_geometry: dict[Fault | Distributed, list[tuple[float, Recurrence]]] = defaultdict(list)
    for weight, variant in variants:
        by_geometry[variant.geometry].append((weight, variant.recurrence))
    faults = []
    by_style: dict[RuptureStyle, list[tuple[Place, Recurrence]]] = defaultdict(list)
    for geometry, parts in by_geometry.items():
        if not (recurrence := Recurrence.total(parts)).rate_per_yr:
            continue
        if isinstance(geometry, Fault):
            faults.append((geometry, recurrence))
        else:
            by_style[geometry.style].append((geometry.place, recurrence))
    terms: list[Term] = [FaultTerm(faults, gmm_class)] if faults else []
    for style, members in by_style.items():
        for shape, places in _by_shape(members):
            terms += _distributed_terms(style, shape, places, gmm_class)
    return terms


def _by_shape(
    members: Sequence[tuple[Place, Recurrence]],
) -> Iterable[tuple[Recurrence, list[tuple[Place, float]]]]:
    """Group places by the shape of their recurrence, or by single magnitudes if that makes fewer groups."""
    groups: dict[object, tuple[Recurrence, list[tuple[Place, float]]]] = {}
    for place, recurrence in members:
        shape = Recurrence(recurrence.mags, recurrence.rates_per_yr / recurrence.rate_per_yr)
        key = (shape.mags.tobytes(), np.round(np.log(shape.rates_per_yr), 4).astype(np.float32).data.hex())
        groups.setdefault(key, (shape, []))[1].append((place, recurrence.rate_per_yr))
    if len(groups) > len({mag for _, recurrence in members for mag in recurrence.mags}):
        groups = {}
        for place, recurrence in members:
            for mag, rate in zip(recurrence.mags, recurrence.rates_per_yr, strict=True):
                groups.setdefault(mag, (Recurrence.of([mag], [1.0]), []))[1].append((place, rate))
    return groups.values()


def _distributed_terms(
    style: RuptureStyle, shape: Recurrence, places: Sequence[tuple[Place, float]], gmm_class: GmmClass
) -> Iterator[Term]:
    rectangles = Rectangles(style, shape, gmm_class.max_distance_km)
    zones = [(place, rate) for place, rate in places if isinstance(place, Zone)]
    sets = [(place, rate) for place, rate in places if isinstance(place, Points)]
    bare = [(points, rate) for points, rate in sets if not points.east_km.any()]
    cells = [(points, rate) for points, rate in sets if points.east_km.any()]
    few = sum(len(points.lon) for points, _ in bare) * len(rectangles) <= _FEW_RUPTURES
    if bare and (gmm_class.has_steps or (style.directional and few)):
        yield PointTerm(rectangles, pooled(bare))
        bare = []
    azimuths, nodes_per_root_km = (
        1,
        NODES_PER_ROOT_KM if bare or gmm_class.has_steps else _AREA_NODES_PER_ROOT_KM,
    )
    if style.directional:
        cells += [(zone.cells(_cell_size_km(zone)), rate) for zone, rate in zones]
        zones, nodes_per_root_km = [], _AREA_NODES_PER_ROOT_KM
        azimuths = min(
            4 * math.ceil(math.pi / 2 * rectangles.extent_km / _AZIMUTH_STEP_KM + 3), _MOST_AZIMUTHS
        )
    spreaders: list[ZoneRings | ScatteredPoints] = [ZoneRings(zones)] if zones else []
    if bare or cells:
        spreaders.append(ScatteredPoints(pooled(bare + cells)))
    if spreaders:
        yield FootprintTerm(rectangles, spreaders, gmm_class.max_distance_km, nodes_per_root_km, azimuths)


def _cell_size_km(zone: Zone) -> float:
    """Cells of 8 km, finer for a small zone and coarser for one that would need over 250,000."""
    west, south, east, north = zone.polygon.bounds
    box_km2 = (east - west) * (north - south) * KM_PER_DEG**2 * math.cos(math.radians((south + north) / 2))
    return max(min(8.0, math.sqrt(zone.area_km2) / 10), math.sqrt(box_km2) / 500)
