"""Ruptures that float on faults, and their distances from sites."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from geohaz.arrays import Floats, Ints
from geohaz.errors import GeohazError
from geohaz.hazard.compiled import kernel
from geohaz.hazard.mesh_distances import edge_offsets, node_distance2
from geohaz.hazard.ruptures import (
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
from geohaz.model.fault_mesh import FaultMesh
from geohaz.model.faults import Fault
from geohaz.model.ground_motion import GmmClass
from geohaz.model.recurrence import Recurrence
from geohaz.model.rounding import steps_in
from geohaz.sphere import EARTH_RADIUS_KM, arc_km, coordinates, local_frames, normalised

# Ruptures are stepped at up to this share of their distance, when that is more than the fault's own spacing.
FAR_STEP = 0.03
MAX_POSITIONS = 20_000_000  # of one rupture size on one fault

# A piece of a fault. In its frame x runs along it and y to its right; (dx, dy, dz) is a kilometre down dip.
_SEGMENT = np.dtype(
    [
        (name, "f8")
        for name in ("start", "length", "x0", "y0", "top", "dx", "dy", "dz", "width", "strike", "mesh")
    ]
)
# Ruptures of one size, whose corners lie evenly in [s, s + s_range] along strike and likewise down dip.
# They are of one kind, or of `n_kinds` if their dip changes along the fault.
_FAMILY = np.dtype(
    [(name, "f8") for name in ("rate", "length", "width", "s", "s_range", "w", "w_range", "reach")]
    + [(name, "i8") for name in ("n_s", "n_w", "first_segment", "end_segment", "kind", "n_kinds")]
)


class FloatingRuptures:
    """Every rupture of some faults."""

    def __init__(self, faults: Sequence[tuple[Fault, Recurrence]], gmm_class: GmmClass) -> None:
        frames, segments, families, owners = [], [], [], []
        kinds: list[tuple[float, ...]] = []
        first = 0
        for owner, (fault, recurrence) in enumerate(faults):
            mesh = FaultMesh.of(fault) if fault.mesh_km else None
            frame, segment = _segments(fault, mesh)
            frames.append(frame)
            segments.append(segment)
            for mag, rate in zip(recurrence.mags, recurrence.rates_per_yr, strict=True):
                common = (first, first + len(frame))
                for share, length_km, width_km, *ranges, n_s, n_w in (
                    _on_mesh(fault, mesh, mag) if mesh else _on_plane(fault, mag)
                ):
                    dips = [fault.dip_deg]
                    if mesh and len(frame) > 1 and fault.dip_deg < 90 and gmm_class.needs_geometry:
                        dips = _mean_dips_deg(segment, length_km, int(n_s))
                    families.append(
                        (
                            rate * share,
                            length_km,
                            width_km,
                            *ranges,
                            gmm_class.reach_km(mag),
                            n_s,
                            n_w,
                            *common,
                            len(kinds),
                            len(dips),
                        )
                    )
                    kinds += [(mag, fault.rake_deg, dip_deg, width_km) for dip_deg in dips]
                    owners += [owner] * len(dips)
            first += len(frame)
        self.fault_of_kind = np.array(owners, np.int32)
        self.kinds = Kinds(*np.transpose(kinds))
        self.deepest_km = max(fault.bottom_km + fault.mesh_km for fault, _ in faults)
        self._frames, self._segments = np.concatenate(frames), np.concatenate(segments)
        self._families = np.array(families, _FAMILY)
        self.most_a_site = int(self._families["n_s"] @ self._families["n_w"])
        # With no scatter, exceedance has steps that a coarser spacing would misplace.
        self._settings = (
            gmm_class.max_distance_to == "rrup",
            0.0 if gmm_class.has_steps else FAR_STEP,
            gmm_class.needs_geometry,
        )

    def seen_from(self, sites: Floats, together: bool = False) -> Iterator[Ruptures]:
        """The ruptures within range of each site, given as unit vectors; if `together`, in one batch."""
        families = self._families
        return batches(
            self.kinds,
            len(sites) * len(families),
            int((families["n_s"] * families["n_w"]).max()),
            len(sites) * self.most_a_site if together else BATCH,
            lambda *state: _fill(sites, self._frames, self._segments, families, *self._settings, *state),
        )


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
    segments["strike"], segments["mesh"] = strike, fault.mesh_km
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


@kernel
def _distances2(
    segments: NDArray[np.void], xy: Floats, first: int, end: int, s0: float, s1: float, w0: float, w1: float
) -> tuple[float, float]:
    """Squared Rjb and Rrup of the part of a fault between these distances along strike and down dip."""
    rjb2 = rrup2 = math.inf
    for i in range(first, end):
        piece = segments[i]
        low, high = max(s0 - piece["start"], 0.0), min(s1 - piece["start"], piece["length"])
        if high < -1e-9:
            break
        if low <= high + 1e-9:
            x, y, dx, dy = xy[i, 0], xy[i, 1], piece["dx"], piece["dy"]
            rjb2 = min(rjb2, patch_distance2(x, y, 0.0, dx, dy, 0.0, low, high, w0, w1))
            rrup2 = min(rrup2, patch_distance2(x, y, -piece["top"], dx, dy, piece["dz"], low, high, w0, w1))
    return rjb2, rrup2


@kernel
def _add_geometry(
    segments: NDArray[np.void],
    xy: Floats,
    first: int,
    end: int,
    s0: float,
    s1: float,
    w0: float,
    w1: float,
    values: Floats,
    at: int,
) -> None:
    """Rx and Ry0 in the generalised coordinates of Spudich & Chiou (2015), and a hypocentre at the centre."""
    total = across = along = 0.0
    s_middle, w_middle = (s0 + s1) / 2, (w0 + w1) / 2
    for i in range(first, end):
        piece = segments[i]
        low, high = max(s0 - piece["start"], 0.0), min(s1 - piece["start"], piece["length"])
        if high < -1e-9:
            break
        if low > high + 1e-9:
            continue
        u, t = xy[i, 0] - w0 * piece["dx"], xy[i, 1] - w0 * piece["dy"]
        weight = 1.0
        if end - first > 1:  # the angle that the piece of top edge subtends, over its offset
            offset = max(abs(t), 1e-6)
            weight = max(
                math.atan2(offset * (high - low), offset**2 + (high - u) * (low - u)) / offset, 1e-30
            )
        total, across, along = total + weight, across + weight * t, along + weight * (u + piece["start"])
        if low - 1e-9 <= s_middle - piece["start"] <= high + 1e-9:
            depth = piece["top"] + w_middle * piece["dz"]
            x, y = (
                xy[i, 0] - (s_middle - piece["start"]) - w_middle * piece["dx"],
                xy[i, 1] - w_middle * piece["dy"],
            )
            values[RHYPO, at], values[HYPO_DEPTH, at] = math.sqrt(x * x + y * y + depth * depth), depth
            values[TOP, at] = piece["top"] + w0 * piece["dz"]
    values[RX, at], values[RY0, at] = across / total, max(s0 - along / total, along / total - s1, 0.0)
    if end - first > 1 and segments[first]["mesh"]:
        values[RX, at], values[RY0, at] = edge_offsets(segments, xy, first, end, s0, s1, w0)


@kernel
def _fill(
    sites: Floats,
    frames: Floats,
    segments: NDArray[np.void],
    families: NDArray[np.void],
    limit_on_rrup: bool,
    far_step: float,
    geometry: bool,
    job: int,
    enough: int,
    site: Ints,
    kind: Ints,
    values: Floats,
) -> tuple[int, int]:
    xy = np.empty((len(segments), 2))
    count, placed_site, placed_fault = 0, -1, -1
    nearest_km = 0.0
    while job < len(sites) * len(families) and count < enough:
        i, k = divmod(job, len(families))
        job += 1
        family = families[k]
        first, end = family["first_segment"], family["end_segment"]
        if i != placed_site or first != placed_fault:
            placed_site, placed_fault = i, first
            for j in range(first, end):
                x, y = offset_km(sites[i], frames[j], EARTH_RADIUS_KM)
                xy[j, 0], xy[j, 1] = x - segments[j]["x0"], y - segments[j]["y0"]
            bottom = segments[first]["width"]
            nearest_km = math.sqrt(_distances2(segments, xy, first, end, 0.0, math.inf, 0.0, bottom)[0])
        if nearest_km > family["reach"]:
            continue
        n_s, n_w = family["n_s"], family["n_w"]
        step_km = far_step * nearest_km
        on_nodes = (
            step_km < segments[first]["mesh"]
        )  # from further off, nodes and plane differ by under 0.03%
        if step_km > 1e-3:
            n_s = min(n_s, int(family["s_range"] / step_km) + 1)
            n_w = min(n_w, int(family["w_range"] / step_km) + 1)
        rate = family["rate"] / (n_s * n_w)
        for along in range(n_s):
            s0 = family["s"] + (along + 0.5) * family["s_range"] / n_s
            s1 = s0 + family["length"]
            own_kind = family["kind"] + int((along + 0.5) * family["n_kinds"] / n_s)
            for down in range(n_w):
                w0 = family["w"] + (down + 0.5) * family["w_range"] / n_w
                w1 = w0 + family["width"]
                rjb2, rrup2 = _distances2(segments, xy, first, end, s0, s1, w0, w1)
                if on_nodes:
                    rrup2 = node_distance2(segments, xy, first, end, s0, s1, w0, w1)
                if (rrup2 if limit_on_rrup else rjb2) <= family["reach"] ** 2:
                    site[count], kind[count], values[RATE, count] = i, own_kind, rate
                    values[RJB, count], values[RRUP, count] = math.sqrt(rjb2), math.sqrt(rrup2)
                    if geometry:
                        _add_geometry(segments, xy, first, end, s0, s1, w0, w1, values, count)
                    count += 1
    return job, count
