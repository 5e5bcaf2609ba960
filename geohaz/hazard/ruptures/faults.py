"""Ruptures that float on faults, and their distances from sites."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from geohaz.core.arrays import Bools, Floats, Ints
from geohaz.core.errors import GeohazError
from geohaz.core.lanes import DOUBLES
from geohaz.core.limits import RUPTURES, check_count
from geohaz.core.sphere import EARTH_RADIUS_KM, arc_km, coordinates, local_frames, normalised
from geohaz.core.units import steps_in
from geohaz.hazard.batches import (
    BATCH,
    Kinds,
    Ruptures,
    batches,
)
from geohaz.hazard.ruptures.fault_listing import fill
from geohaz.hazard.ruptures.fault_panels import Merging
from geohaz.hazard.ruptures.surfaces import SurfaceTerm
from geohaz.hazard.terms import Rings, Term, terms_of
from geohaz.model.ground_motion import GmmClass
from geohaz.model.recurrence import Recurrence
from geohaz.model.sources.fault import Fault, FaultMesh
from geohaz.model.sources.surface import Surface

PANEL_SHARE, RUN_SHARE = 0.18, 0.5  # as in `Merging`
_SKEW_KM = (
    0.1  # a straight fault's bottom edge may be this far along strike from its top, and still be symmetrical
)
# Magnitudes stand in for each other if they are this close and their rates this alike, but for the last few.
_ALIKE_MAGS, _ALIKE_RATES, _LAST_MAGS = 0.126, 1.6, 6
# A panel's height, for models that read depths. They bend at some, however far the site, and small earthquakes most.
_HEIGHT_KM, _SMALL_HEIGHT_KM, _SMALL_MAG = 5.5, 4.0, 5.5
MAX_POSITIONS = 20_000_000  # of one rupture size on one fault

# A piece of a fault. In its frame x runs along it and y to its right; (dx, dy, dz) is a kilometre down dip.
# The sine and cosine are of its strike.
_SEGMENT = np.dtype(
    [(name, "f8") for name in ("start", "length", "x0", "y0", "top", "dx", "dy", "dz", "width", "mesh")]
    + [(name, "f8") for name in ("sine", "cosine")]
)
# Ruptures of one size, whose corners lie evenly in [s, s + s_range] along strike and likewise down dip.
# They are of one kind, or of `n_kinds` if their dip changes along the fault. A family `folds` if the models
# cannot tell a rupture on one side of a site from its mirror image. Its `turn` is from `_turns`.
_FAMILY = np.dtype(
    [(name, "f8") for name in ("rate", "length", "width", "s", "s_range", "w", "w_range", "reach", "height")]
    + [(name, "i8") for name in ("n_s", "n_w", "folds", "turn")]
    + [(name, "i8") for name in ("first_segment", "end_segment", "kind", "n_kinds", "fault")]
)


class FaultTerm(Term):
    """Every rupture of some faults."""

    def __init__(self, faults: Sequence[tuple[Fault, Recurrence]], gmm_class: GmmClass) -> None:
        frames, segments, families, owners = [], [], [], []
        kinds: list[tuple[float, ...]] = []
        needs = {name for branch in gmm_class.branches for name in branch.model.needs}
        first, whole = 0, gmm_class.max_distance_to == "trace-end"
        for owner, (fault, recurrence) in enumerate(faults):
            mesh = FaultMesh.of(fault) if fault.mesh_km else None
            frame, segment = _segments(fault, mesh)
            frames.append(frame)
            segments.append(segment)
            for family, its_kinds in _families(fault, mesh, segment, recurrence, gmm_class, needs):
                families.append((*family, first, first + len(frame), len(kinds), len(its_kinds), owner))
                kinds += its_kinds
                owners += [owner] * len(its_kinds)
            first += len(frame)
        self.fault_of_kind = np.array(owners, np.int32)
        self.kinds = Kinds(*np.transpose(kinds))
        self._limit_km, self._ends = gmm_class.max_distance_km, None
        reach_km = self._limit_km
        if whole:
            self._ends = np.radians([(fault.trace[0], fault.trace[-1]) for fault, _ in faults])
            reach_km = 1.01 * reach_km + max(
                fault.length_km + fault.width_km + fault.offset_km for fault, _ in faults
            )
        self.farthest_km = math.hypot(reach_km, max(fault.bottom_km + fault.mesh_km for fault, _ in faults))
        self._frames, self._segments = np.concatenate(frames), np.concatenate(segments)
        self._families = np.array(families, _FAMILY)
        self._centres = np.array([frame[len(frame) // 2, 0] for frame in frames])
        sizes_km = np.array([fault.length_km + fault.width_km + fault.offset_km for fault, _ in faults])
        angles = 1.05 * (self._limit_km + sizes_km + 10) / EARTH_RADIUS_KM
        self._least_cosines = np.where(angles < math.pi / 2, np.cos(angles), -2)
        self.most_a_site = int(self._families["n_s"] @ self._families["n_w"])
        cure = "Raise spacing_km, mesh_km or mag_step."
        check_count(f"The class {gmm_class.name}", self.most_a_site, "ruptures on faults", RUPTURES, cure)
        # With no scatter, exceedance has steps that a coarser spacing would misplace.
        panel_share = 0.0 if gmm_class.has_steps else PANEL_SHARE
        self._merging = Merging(
            panel_share=panel_share,
            run_share=panel_share if "rhypo_km" in needs or not panel_share else RUN_SHARE,
            limit_on_rrup=gmm_class.max_distance_to == "rrup",
            needs_geometry=gmm_class.needs_geometry,
            needs_rx=bool({"rx_km", "ry0_km"} & needs),
        )

    def listed(self, frame: Floats) -> tuple[Rings | None, Iterator[Ruptures]]:
        """A deaggregation shows the far end of a fault too, so its panels are even."""
        return None, self.ruptures(frame[None], graded=False)

    def ruptures(self, frames: Floats, together: bool = False, graded: bool = True) -> Iterator[Ruptures]:
        """If `together`, they come in one batch."""
        merging = self._merging if graded else self._merging._replace(run_share=0.0)
        sites = np.ascontiguousarray(frames[:, 0])
        counted = self._counted(sites)
        if not len(families := self._families[np.asarray(counted.any(axis=0))[self._families["fault"]]]):
            return iter(())
        return batches(
            self.kinds,
            len(sites) * len(families),
            int((families["n_s"] * families["n_w"]).max()) + DOUBLES,
            len(sites) * self.most_a_site if together else BATCH,
            lambda *state: fill(sites, counted, self._frames, self._segments, families, merging, *state),
        )

    def _counted(self, sites: Floats) -> Bools:
        """By site and fault: whether it may be in range.

        With a limit on the trace's ends, it is whether the nearer is in range, by the USGS's flat-Earth formula.
        """
        if self._ends is None:
            return np.asarray(sites @ self._centres.T >= self._least_cosines)
        lon, lat = np.radians(coordinates(sites))[:, :, None, None]
        east = (self._ends[..., 0] - lon + math.pi) % (2 * math.pi) - math.pi
        flat = np.hypot(east * np.cos((self._ends[..., 1] + lat) / 2), self._ends[..., 1] - lat)
        return np.asarray(EARTH_RADIUS_KM * flat.min(axis=-1) <= self._limit_km)


@terms_of(Fault)
def fault_terms(faults: Sequence[tuple[Fault, Recurrence]], gmm_class: GmmClass) -> list[Term]:
    return [term for term, _ in _terms(faults, gmm_class)]


def terms_with_members(
    members: Sequence[tuple[Fault | Surface, Recurrence]], gmm_class: GmmClass
) -> Iterator[tuple[FaultTerm | SurfaceTerm, Ints]]:
    """The terms of faults and surfaces, each with the member that each of its kinds belongs to."""
    return ((term, np.array(chosen)[term.fault_of_kind]) for term, chosen in _terms(members, gmm_class))


def _terms(
    members: Sequence[tuple[Fault | Surface, Recurrence]], gmm_class: GmmClass
) -> Iterator[tuple[FaultTerm | SurfaceTerm, list[int]]]:
    shapes = [(shape.surface or shape if isinstance(shape, Fault) else shape) for shape, _ in members]
    for kind, make in ((Fault, FaultTerm), (Surface, SurfaceTerm)):
        if chosen := [index for index, shape in enumerate(shapes) if isinstance(shape, kind)]:
            term = make([(cast(Any, shapes[index]), members[index][1]) for index in chosen], gmm_class)
            yield term, chosen


def _families(
    fault: Fault,
    mesh: FaultMesh | None,
    segments: NDArray[np.void],
    recurrence: Recurrence,
    gmm_class: GmmClass,
    needs: set[str],
) -> Iterator[tuple[tuple[float, ...], list[tuple[float, ...]]]]:
    """Each family's record as far as its `turn`; and the magnitude, rake, dip and width of each of its kinds."""
    is_bent = len(segments) > 1
    folds = not is_bent and abs(segments["dx"] * segments["width"])[0] < _SKEW_KM and "rhypo_km" not in needs
    for mag, rate, turn in zip(recurrence.mags, recurrence.rates_per_yr, _turns(recurrence), strict=True):
        reach_km, height_km = gmm_class.reach_km(mag), math.inf
        if gmm_class.max_distance_to == "trace-end" and reach_km >= 0:
            reach_km = math.inf
        if gmm_class.needs_geometry:
            height_km = _SMALL_HEIGHT_KM if mag < _SMALL_MAG else _HEIGHT_KM
        sizes = _on_mesh(fault, mesh, mag) if mesh else _on_plane(fault, mag)
        for share, length_km, width_km, *ranges, n_s, n_w in sizes:
            dips = [fault.dip_deg]
            if mesh and is_bent and fault.dip_deg < 90 and "dip_deg" in needs:
                dips = _mean_dips_deg(segments, length_km, int(n_s))
            family = rate * share, length_km, width_km, *ranges, reach_km, height_km, n_s, n_w, folds, turn
            yield family, [(mag, fault.rake_deg, dip_deg, width_km) for dip_deg in dips]


def _turns(recurrence: Recurrence) -> list[int]:
    """1 and 2 for each pair of magnitudes that may halve their rows, since enough like them follow. Otherwise 0."""
    steps = np.abs(np.diff(np.log(recurrence.rates_per_yr)))
    is_alike = (np.diff(recurrence.mags) < _ALIKE_MAGS) & (steps < math.log(_ALIKE_RATES))
    turns = [0] * len(recurrence.mags)
    for number in range(0, len(turns), 2):
        if is_alike[number : number + 1 + _LAST_MAGS].sum() > _LAST_MAGS:
            turns[number : number + 2] = 1, 2
    return turns


def _segments(fault: Fault, mesh: FaultMesh | None) -> tuple[Floats, NDArray[np.void]]:
    """Each piece's frame, centred on its middle, and its place in the fault."""
    vertices = (mesh or fault).vertices
    start, end = vertices[:-1], vertices[1:]
    length_km = arc_km(start, end)
    start, end, length_km = (values[length_km > 1e-6] for values in (start, end, length_km))
    up, along = normalised(start + end), normalised(end - start)
    right = np.cross(along, up)
    dip_x, dip_y = normalised(np.column_stack([along @ fault.dip_vector, right @ fault.dip_vector])).T
    _, east, north = local_frames(*coordinates(up)).swapaxes(0, 1)
    strike = np.arctan2((along * east).sum(axis=1), (along * north).sum(axis=1))
    if mesh:
        dip_x, dip_y = np.cos(mesh.dip_azimuth_rad - strike), np.sin(mesh.dip_azimuth_rad - strike)
        length_km = np.round(length_km / fault.mesh_km) * fault.mesh_km
    cos_dip, sin_dip = math.cos(math.radians(fault.dip_deg)), math.sin(math.radians(fault.dip_deg))
    segments = np.zeros(len(up), _SEGMENT)
    segments["start"], segments["length"] = np.cumsum(length_km) - length_km, length_km
    segments["x0"], segments["y0"] = fault.offset_km * dip_x - length_km / 2, fault.offset_km * dip_y
    segments["dx"], segments["dy"], segments["dz"] = cos_dip * dip_x, cos_dip * dip_y, sin_dip
    segments["top"], segments["width"] = fault.top_km, mesh.rows * fault.mesh_km if mesh else fault.width_km
    segments["sine"], segments["cosine"], segments["mesh"] = np.sin(strike), np.cos(strike), fault.mesh_km
    return np.stack([up, along, right], axis=1), segments


def _on_plane(fault: Fault, mag: float) -> Iterator[tuple[float, ...]]:
    """Families of one magnitude: share of its rate, length, width, ranges along strike and down dip, counts."""
    for length_km, width_km, share in fault.scaling.sizes(mag, fault.length_km, fault.width_km):
        for part, *positions in _positions(fault, length_km, width_km):
            yield share * part, length_km, width_km, *positions


def _on_mesh(fault: Fault, mesh: FaultMesh, mag: float) -> Iterator[tuple[float, ...]]:
    """The same, for ruptures of whole cells. Each node is in the middle of its part of the range."""
    step = fault.mesh_km
    for length_km, width_km, share in fault.scaling.sizes(mag, mesh.columns * step, mesh.rows * step):
        columns, rows = steps_in(length_km, step), steps_in(width_km, step)
        n_s, n_w = mesh.columns - columns + 1, mesh.rows - rows + 1
        _check_count(n_s * n_w, fault, "mesh_km")
        yield share, columns * step, rows * step, -step / 2, n_s * step, -step / 2, n_w * step, n_s, n_w


def _mean_dips_deg(segments: NDArray[np.void], length_km: float, count: int) -> list[float]:
    """The dip of a rupture at each column of a mesh. Where the trace leaves its mean strike, cells are steeper."""
    step = segments["mesh"][0]
    across = np.repeat(np.abs(segments["dy"]), np.round(segments["length"] / step).astype(int))
    cells = max(round(length_km / step), 1)
    means = np.convolve(np.append(across, across[-1]), np.full(cells, 1 / cells), "valid")[:count]
    return list(np.degrees(np.arctan2(segments["dz"][0], means)))


def _check_count(count: int, fault: Fault, setting: str) -> None:
    if count > MAX_POSITIONS:
        raise GeohazError(
            f"{setting} {fault.spacing_km:g} puts {count:,} ruptures of one size on a fault "
            f"{fault.length_km:.0f} km long; the limit is {MAX_POSITIONS:,}. Raise {setting}."
        )


def _positions(fault: Fault, length_km: float, width_km: float) -> list[tuple[float, ...]]:
    """Families of one size of rupture: share of its rate, ranges along strike and down dip, and counts."""
    s_range, w_range = fault.length_km - length_km, fault.width_km - width_km
    n_s, n_w = (max(1, math.ceil(room / fault.spacing_km)) for room in (s_range, w_range))
    _check_count(n_s * n_w, fault, "spacing_km")
    if not fault.depth_pdf or n_w == 1:
        return [(1.0, 0.0, s_range, 0.0, w_range, n_s, n_w)]
    down_km = (np.arange(n_w) + 0.5) * w_range / n_w
    centre_km = fault.top_km + (down_km + width_km / 2) * math.sin(math.radians(fault.dip_deg))
    depths_km, likelihoods = np.transpose(fault.depth_pdf)
    weights = np.interp(centre_km, depths_km, likelihoods, left=0, right=0)
    if not weights.any():
        raise GeohazError(
            f"depth_pdf is zero from {centre_km[0]:.1f} to {centre_km[-1]:.1f} km, where the centres of ruptures "
            f"{width_km:.1f} km wide must lie. Widen it."
        )
    return [
        (weight / weights.sum(), 0.0, s_range, w, 0.0, n_s, 1)
        for w, weight in zip(down_km, weights, strict=True)
        if weight
    ]
