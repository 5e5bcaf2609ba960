"""The terms of zones, points and rate cells: as few as will sum them accurately.

Ruptures that differ only in depth keep their exact depths if there are 16 or fewer. Otherwise each is shared
between the two nearest rungs of a ladder, 5% apart (0.25 to 4 km). Where a model jumps with depth, the ladder has a
rung on each side; if the jump is in a depth that changes with the rupture's size, the run warns instead.

Points of fixed strike are summed on distance and azimuth nodes if they have over 20,000 ruptures, or if they form a
lattice and the models read several distances. A point of dipping ruptures that dominates its neighbourhood is still
summed by itself. Other points lie on finer rings if they are scattered, or dominate their part of a lattice.
"""

import math
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import product

import numpy as np

from geohaz.core.arrays import Bools, Floats, Ints
from geohaz.core.compiled import kernel
from geohaz.core.errors import warn
from geohaz.core.sphere import EARTH_RADIUS_KM, KM_PER_DEG, arc_km, local_frames
from geohaz.hazard.batches import RATE, Kinds, Ruptures
from geohaz.hazard.exceedance import NODES_PER_ROOT_KM, Exceedance
from geohaz.hazard.ruptures.footprints import Footprint, Nodes
from geohaz.hazard.ruptures.point_spreading import ScatteredPoints, pooled
from geohaz.hazard.ruptures.rectangles import Rectangles
from geohaz.hazard.ruptures.zone_areas import ZoneRings
from geohaz.hazard.steps import depth_steps_km
from geohaz.hazard.terms import Adder, Check, Rings, Term, terms_of
from geohaz.model.ground_motion import GmmClass
from geohaz.model.recurrence import Recurrence
from geohaz.model.scaling import POINT
from geohaz.model.sources.distributed import Distributed, RuptureStyle
from geohaz.model.sources.epicentres import Points, Zone

_AREA_NODES_PER_ROOT_KM = 8  # an area averages over its distances, so it needs fewer nodes than a point
_MIDDLING_NODES_PER_ROOT_KM = 16  # a small zone, or a lattice of points, averages less
_SMALL_ZONE_KM2 = 400.0
_FEW_RUPTURES = 20_000  # up to this many at fixed strikes are summed one by one
_LATTICE = (32, 4, 0.3)  # unless the models have no tables, and over 32 points lie 4 to a square of 0.3°
_DOMINANT = (0.3, 0.15)  # even so, a point is if it has this share of the rate of nine squares of 0.15°
_FEW_DEPTHS = 16  # if ruptures that are otherwise alike have more, each is shared between two of a ladder
# The run warns where the last nodes before the distance limit give this share of the rate of a motion that matters.
_EDGE_NODES, _EDGE_SHARE, _EDGE_LEVEL_G, _EDGE_RATE_PER_YR = 4, 0.5, 0.01, 5e-5
_WEIGHTS_AT_ONCE = 1 << 18
_BUILDING = threading.Lock()  # so that two threads do not build the same spreaders

Place = Zone | Points
Members = list[tuple[Place, Recurrence]]


class _EpicentreTerm(Term):
    """Places with their annual rates. Nothing is built for them until a site is within reach."""

    def __init__(self, rectangles: Rectangles, places: Sequence[tuple[Place, float]]) -> None:
        self._rectangles, self._places, self.farthest_km = rectangles, places, rectangles.farthest_km

    @property
    def kinds(self) -> Kinds:  # type: ignore[override]
        return self._rectangles.kinds

    @cached_property
    def _cap(self) -> tuple[Floats, float]:
        """A unit vector, and the cosine of an angle from it beyond which no site is in range."""
        centres, radii_km = map(np.array, zip(*(place.ball for place, _ in self._places), strict=True))
        centre = centres[radii_km.argmax()]
        reach_km = (arc_km(centres, centre) + radii_km).max() + 1.05 * self._rectangles.reach_km + 10
        return centre, math.cos(
            reach_km / EARTH_RADIUS_KM
        ) if reach_km < math.pi / 2 * EARTH_RADIUS_KM else -2

    def _reached(self, frames: Floats) -> Ints:
        return np.flatnonzero(frames[:, 0] @ self._cap[0] >= self._cap[1])


class PointTerm(_EpicentreTerm):
    """Epicentres whose ruptures are summed one by one."""

    @cached_property
    def _epicentres(self) -> tuple[Floats, Floats]:
        points = pooled([(place, rate) for place, rate in self._places if isinstance(place, Points)])
        return local_frames(points.lon, points.lat), points.factor

    def ruptures(self, frames: Floats) -> Iterator[Ruptures]:
        if len(self._reached(frames)):
            yield from self._rectangles.seen_from(np.ascontiguousarray(frames[:, 0]), *self._epicentres)


class FootprintTerm(_EpicentreTerm):
    """Epicentres that differ only in rate: rates = h K, with K the exceedance around one of them."""

    def __init__(
        self, rectangles: Rectangles, places: Sequence[tuple[Place, float]], per_root_km: int
    ) -> None:
        super().__init__(rectangles, places)
        self._nodes = nodes = Nodes.of(rectangles, per_root_km)
        self.table_nodes, self.footprint_rows = nodes.table_nodes, nodes.azimuths * nodes.rings
        self._spreaders: list[ZoneRings | ScatteredPoints] = []

    def ruptures(self, frames: Floats) -> Iterator[Ruptures]:
        """The ruptures of an epicentre on each node, at the rate that the sources put there."""
        for site, frame in enumerate(frames):
            for batch in self.listed(frame)[1]:
                batch.site.fill(site)
                yield batch

    def listed(self, frame: Floats) -> tuple[Rings | None, Iterator[Ruptures]]:
        if not len(self._reached(frame[None])) or not (rates := self._weights(frame[None])[0]).any():
            return None, iter(())
        azimuth, ring = np.nonzero(rates)
        node_rates = rates[azimuth, ring]

        def at_their_rates(batch: Ruptures) -> Ruptures:
            batch.values[RATE, : batch.count] *= node_rates[batch.site[: batch.count]]
            return batch

        batches = self._nodes.ruptures(self._rectangles, ring, azimuth * 360 / self._nodes.azimuths)
        return Rings(rates, self._nodes.per_root_km, self._places), map(at_their_rates, batches)

    def prepare(self, exceedance: Exceedance) -> Adder:
        footprint = Footprint(self._rectangles, self._nodes, exceedance)
        step = max(16, _WEIGHTS_AT_ONCE // self.footprint_rows)
        felt = _felt_columns(exceedance)

        def add(frames: Floats, rates: Floats) -> list[Check]:
            reached, checks = self._reached(frames), list[Check]()
            for start in range(0, len(reached), step):
                sites = reached[start : start + step]
                weights = self._weights(frames if len(sites) == len(frames) else frames[sites])
                if len(used := np.flatnonzero(weights.max(axis=0).max(axis=0))):
                    by_ring = weights[:, :, used[0] : used[-1] + 1].swapaxes(1, 2).reshape(len(sites), -1)
                    rows, totals = footprint.rows(used), rates.reshape(len(rates), -1)
                    _add(by_ring @ rows, sites, totals)
                    edge = max(self._edge_ring - used[0], 0) * self._nodes.azimuths
                    if ((at_edge := by_ring[:, edge:] @ rows[edge:, felt]) > _EDGE_RATE_PER_YR).any():
                        checks.append(partial(self._check_edge, at_edge, sites, felt))
            return checks

        return add

    @cached_property
    def _edge_ring(self) -> int:
        """The first of the rings that lie at the distance limit of the largest earthquakes."""
        gmm_class, style = self._rectangles.gmm_class, self._rectangles.style
        limit_km = max(map(gmm_class.reach_km, self._rectangles.recurrence.mags.tolist()))
        depth_km = max(style.depths_km) if gmm_class.max_distance_to == "rrup" else 0.0
        root_km = math.sqrt(math.sqrt(max(limit_km**2 - depth_km**2, 0)))
        return round(root_km * self._nodes.per_root_km) - _EDGE_NODES

    def _check_edge(self, at_edge: Floats, sites: Ints, felt: Ints, rates: Floats) -> None:
        """Nodes soften the limit, which tells only where a site has little else."""
        totals = rates.reshape(len(rates), -1)[sites[:, None], felt]
        if (at_edge > np.maximum(_EDGE_RATE_PER_YR, _EDGE_SHARE * totals)).any():
            gmm_class = self._rectangles.gmm_class
            warn(
                f"Zones or points at the very distance limit of the class {gmm_class.name} "
                f"({gmm_class.max_distance_km:g} km) still shake some sites. Where such a site has little other "
                "hazard, the limit sets the answer, to within several percent. Raise max_distance_km."
            )

    def _weights(self, frames: Floats) -> Floats:
        """h: each site's rate of earthquakes by azimuth and ring."""
        if not self._spreaders:
            with _BUILDING:
                self._spreaders = self._spreaders or _spreaders(self._places, self._nodes.azimuths > 1)
        weights = np.zeros((len(frames), self._nodes.azimuths, self._nodes.rings), np.float32)
        for spreader in self._spreaders:
            spreader.spread(frames, self._nodes.per_root_km, weights)
        return weights


def _felt_columns(exceedance: Exceedance) -> Ints:
    """The column of each measure's lowest level that matters to a design, if it has one."""
    least = np.log([[_EDGE_LEVEL_G * imt.kind.scale] for imt in exceedance.predictor.imts]) - 1e-9
    return np.flatnonzero(np.diff(exceedance.ln_levels >= least, prepend=False))


def _spreaders(places: Sequence[tuple[Place, float]], directional: bool) -> list[ZoneRings | ScatteredPoints]:
    zones = _merged_zones(places)
    sets = [(place, rate) for place, rate in places if isinstance(place, Points)]
    if directional:
        return [
            ScatteredPoints(pooled(sets + [(zone.cells(_cell_size_km(zone)), rate) for zone, rate in zones]))
        ]
    return [*([ZoneRings(zones)] if zones else []), *([ScatteredPoints(pooled(sets))] if sets else [])]


@kernel
def _add(added: Floats, sites: Ints, rates: Floats) -> None:
    """rates[sites] += added, from single to double precision, which numpy does several times slower.

    `added` is (sites, columns) and `rates` has as many columns. Both are in exceedances a year.
    """
    for row in range(len(sites)):
        values, total = added[row], rates[sites[row]]
        for k in range(len(total)):
            total[k] += values[k]


@terms_of(Distributed)
def distributed_terms(
    sources: Sequence[tuple[Distributed, Recurrence]], gmm_class: GmmClass
) -> Iterator[Term]:
    """A term or two for each style of rupture and shape of recurrence."""
    for style, members in _by_style(sources, gmm_class).items():
        singly = style.directional and not (gmm_class.needs_geometry and _is_lattice(members))
        for shape, places in _by_shape(members):
            yield from _alike_terms(Rectangles(style, shape, gmm_class), places, singly)


def _by_style(
    sources: Sequence[tuple[Distributed, Recurrence]], gmm_class: GmmClass
) -> dict[RuptureStyle, Members]:
    """The sources, in parts whose epicentres differ only in rate."""
    by_style: dict[RuptureStyle, Members] = defaultdict(list)
    but_for_depth: dict[RuptureStyle, list[tuple[Place, Recurrence, Floats]]] = defaultdict(list)
    for geometry, whole in sources:
        epicentres, style = geometry.epicentres, geometry.style
        parts = [(epicentres, whole)] if isinstance(epicentres, Zone) else epicentres.alike(whole)
        for place, recurrence in parts:
            depths_km = place.depth_km if isinstance(place, Points) else None
            if depths_km is None and len(style.depths_km) > 1:
                by_style[style].append((place, recurrence))
            else:
                depths_km = np.array(style.depths_km) if depths_km is None else depths_km
                but_for_depth[style.at_depth(0.0)].append((place, recurrence, depths_km))
    for style, members in but_for_depth.items():
        rungs_km = np.unique(np.concatenate([depths_km for *_, depths_km in members]))
        if len(rungs_km) > _FEW_DEPTHS and not gmm_class.has_steps:
            rungs_km = np.append(_ladder_km(), _steps_km(style, gmm_class))
            rungs_km = np.unique(np.clip(rungs_km, style.top_km, style.bottom_km - 1e-3))
        at_rung: dict[int, Members] = defaultdict(list)
        for place, recurrence, depths_km in members:
            position = np.interp(depths_km, rungs_km, np.arange(len(rungs_km)))
            for rung in np.unique([np.floor(position), np.ceil(position)]).astype(int).tolist():
                share = 1 - np.abs(position - rung)
                if isinstance(place, Points) and place.depth_km is not None:
                    at_rung[rung].append((place.some(share > 0, share[share > 0]), recurrence))
                else:
                    at_rung[rung].append(
                        (place, Recurrence(recurrence.mags, recurrence.rates_per_yr * share))
                    )
        by_style.update({style.at_depth(float(rungs_km[rung])): parts for rung, parts in at_rung.items()})
    return by_style


@cache
def _ladder_km() -> Floats:
    """Depths that are 5% apart, but at least 0.25 km and at most 4 km."""
    return np.concatenate([np.arange(0, 5, 0.25), np.geomspace(5, 80, 57)[:-1], np.arange(80.0, 701, 4)])


def _steps_km(style: RuptureStyle, gmm_class: GmmClass) -> Floats:
    """Rungs on both sides of the depths at which a model jumps."""
    steps_km: list[Floats] = [np.zeros(0)]
    for branch, name in product(gmm_class.branches, ("hypo_depth_km", "top_km")):
        steps_km.append(depth_steps_km(branch.model, name))
        is_finite = any(plane.scaling != POINT for plane in style.planes)
        if len(steps_km[-1]) and is_finite and (name == "top_km") != style.hangs:
            warn(
                f"The ground-motion model {branch.label} jumps at a {name} of {steps_km[-1][0]:.3g}. With over "
                f"{_FEW_DEPTHS} depths, ruptures within 5% of that depth get a blend of its two sides. "
                f"Round the sources' depths to {_FEW_DEPTHS} values or fewer to keep them exact."
            )
    return np.concatenate(steps_km)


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


def _is_bare(place: Place) -> bool:
    return isinstance(place, Points) and not place.east_km.any()


def _is_lattice(members: Sequence[tuple[Place, object]]) -> bool:
    """Whether the bare points are so many and so close that, like an area, they average over the nodes."""
    least, a_square, side_deg = _LATTICE
    bare = [
        place.lon + 1j * place.lat for place, _ in members if isinstance(place, Points) and _is_bare(place)
    ]
    places = np.unique(np.concatenate([[], *bare]))
    return len(places) > least and len(places) >= a_square * len(np.unique(np.round(places / side_deg)))


def _dominant(points: Points) -> Bools:
    """The points that so outweigh their neighbours that nothing averages out the step of a hanging wall."""
    share, side_deg = _DOMINANT
    east_deg = (points.lon - points.lon[0] + 180) % 360
    x, y = (
        ((degrees - degrees.min()) / side_deg + 1e-6).astype(int) + 1 for degrees in (east_deg, points.lat)
    )
    square = y * (width := x.max() + 2) + x
    rates = np.bincount(square, points.factor, (y.max() + 2) * width)
    around = sum(rates[square + i * width + j] for i, j in product((-1, 0, 1), repeat=2))
    return np.asarray(points.factor > share * around)


def _dominant_and_rest(bare: Sequence[tuple[Points, float]]) -> list[list[tuple[Points, float]]]:
    """Points with their annual rates, in two lists. Either may be empty."""
    alone = _dominant(points := pooled(bare))
    return [[(points.some(mask), 1.0)] if mask.any() else [] for mask in (alone, ~alone)]


def _alike_terms(
    rectangles: Rectangles, places: Sequence[tuple[Place, float]], singly: bool
) -> Iterator[Term]:
    """With `singly`, a few points are summed one by one."""
    has_steps = rectangles.gmm_class.has_steps
    bare = [(place, rate) for place, rate in places if isinstance(place, Points) and _is_bare(place)]
    areas = [(place, rate) for place, rate in places if not _is_bare(place)]
    count = sum(len(points.lon) for points, _ in bare)
    if bare and (has_steps or (singly and count * len(rectangles) <= _FEW_RUPTURES)):
        yield PointTerm(rectangles, bare)
        bare = []
    if rectangles.style.directional:
        dips = any(plane.dip_deg < 90 for plane in rectangles.style.planes)
        if bare and dips and any("rx_km" in branch.model.needs for branch in rectangles.gmm_class.branches):
            dominant, rest = _dominant_and_rest(bare)
            if dominant:
                yield PointTerm(rectangles, dominant)
                bare = rest
        if bare or areas:
            yield FootprintTerm(rectangles, [*bare, *areas], _AREA_NODES_PER_ROOT_KM)
        return
    by_nodes: dict[int, list[tuple[Place, float]]] = defaultdict(list)
    for place, rate in areas:
        is_small = isinstance(place, Zone) and place.area_km2 < _SMALL_ZONE_KM2
        nodes = _MIDDLING_NODES_PER_ROOT_KM if is_small else _AREA_NODES_PER_ROOT_KM
        by_nodes[NODES_PER_ROOT_KM if has_steps else nodes].append((place, rate))
    if bare and _is_lattice(bare):
        bare, rest = _dominant_and_rest(bare)
        by_nodes[_MIDDLING_NODES_PER_ROOT_KM] += rest
    by_nodes[NODES_PER_ROOT_KM] += bare
    yield from (FootprintTerm(rectangles, some, nodes) for nodes, some in by_nodes.items() if some)


def _merged_zones(places: Sequence[tuple[Place, float]]) -> list[tuple[Zone, float]]:
    """The zones, with those that several alternatives draw alike taken once."""
    merged: dict[bytes, tuple[Zone, float]] = {}
    for place, rate in places:
        if isinstance(place, Zone):
            merged[place.polygon.wkb] = place, rate + merged.get(place.polygon.wkb, (place, 0.0))[1]
    return list(merged.values())


def _cell_size_km(zone: Zone) -> float:
    """Cells of 8 km, finer for a small zone and coarser for one that would need over 250,000."""
    west, south, east, north = zone.polygon.bounds
    box_km2 = (east - west) * (north - south) * KM_PER_DEG**2 * math.cos(math.radians((south + north) / 2))
    return max(min(8.0, math.sqrt(zone.area_km2) / 10), math.sqrt(box_km2) / 500)
