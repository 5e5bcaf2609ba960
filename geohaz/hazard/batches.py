"""Ruptures as seen from sites: the form in which geometry is handed to the ground-motion models."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from geohaz.core.arrays import Floats, Ints
from geohaz.core.compiled import inlined
from geohaz.core.elementary import series
from geohaz.core.lanes import Lanes, least, most, size, where
from geohaz.gmm.base import Ground, Scenarios

_EIGHTH = math.tan(math.pi / 8)
# atan(t) / t as a polynomial in t², for |t| up to tan(π/8): good to 1e-15.
_COEFFICIENTS = series(lambda s: np.arctan(s**0.5) / s**0.5, 9, 0, _EIGHTH**2)


@inlined
def acute_angle(y: Lanes, x: Lanes) -> Lanes:
    """atan2(y, x) in radians, for x and y that are not negative, in plain arithmetic that vectorises."""
    low, high = y < _EIGHTH * x, x < _EIGHTH * y
    t = where(low, y, where(high, 0.0 - x, y - x)) / most(where(low, x, where(high, y, x + y)), 1e-30)
    s, c = t * t, _COEFFICIENTS
    s2 = s * s
    s4 = s2 * s2
    ratio = c[0] + c[1] * s + s2 * (c[2] + c[3] * s)
    ratio += s4 * (c[4] + c[5] * s + s2 * (c[6] + c[7] * s) + s4 * (c[8] + c[9] * s))
    return t * ratio + where(low, 0.0, where(high, math.pi / 2, math.pi / 4))


@inlined
def angle(y: Lanes, x: Lanes) -> Lanes:
    """atan2(y, x) in radians, from -π to π."""
    acute = acute_angle(size(y), size(x))
    turn = where(x >= 0.0, acute, math.pi - acute)
    return where(y < 0.0, 0.0 - turn, turn)


# Rows of `Ruptures.values`. Those after RRUP are filled only for models that use several distances.
RATE, RJB, RRUP, RX, RY0, RHYPO, TOP, HYPO_DEPTH = range(N_VALUES := 8)
BATCH = 65536  # ruptures at a time: few enough for the processor's cache, and enough to hide Python's time


@dataclass(frozen=True, eq=False)
class Kinds:
    """What ruptures have in common wherever they are seen from."""

    mag: Floats
    rake_deg: Floats
    dip_deg: Floats
    width_km: Floats


NO_KINDS = Kinds(*np.zeros((4, 0)))  # of a term whose batches bring their own


@dataclass(frozen=True, eq=False)
class Ruptures:
    """The first `count` entries of these arrays, in order of site. They are overwritten by the next batch."""

    kinds: Kinds
    count: int
    site: Ints
    kind: Ints
    values: Floats

    def scenarios(self, ground: Ground) -> Scenarios:
        kinds, kind, values = (
            self.kinds,
            self.kind[: self.count].astype(np.intp),
            self.values[:, : self.count],
        )
        return Scenarios(
            mag=kinds.mag.take(kind),
            rjb_km=values[RJB],
            rrup_km=values[RRUP],
            rake_deg=kinds.rake_deg.take(kind),
            rx_km=values[RX],
            ry0_km=values[RY0],
            rhypo_km=values[RHYPO],
            dip_deg=kinds.dip_deg.take(kind),
            top_km=values[TOP],
            width_km=kinds.width_km.take(kind),
            hypo_depth_km=values[HYPO_DEPTH],
            ground=ground,
        )


def batches(
    kinds: Kinds,
    jobs: int,
    largest_job: int,
    enough: int,
    fill: Callable[[int, int, Ints, Ints, Floats], tuple[int, int]],
) -> Iterator[Ruptures]:
    """Run a kernel that fills the arrays from a job on until it has enough, and returns the next job and count."""
    room = enough + largest_job
    site, kind, values = np.empty(room, np.int32), np.empty(room, np.int32), np.zeros((N_VALUES, room))
    job = 0
    while job < jobs:
        job, count = fill(job, enough, site, kind, values)
        if count:
            yield Ruptures(kinds, count, site, kind, values)


@inlined
def patch_distance2(
    x: float, y: float, z: float, dx: float, dy: float, dz: float, s0: Lanes, s1: Lanes, w0: Lanes, w1: Lanes
) -> Lanes:
    """Squared distance from (x, y, z) to the parallelogram s (1, 0, 0) + w (dx, dy, dz) over these ranges.

    All are in km, but for (dx, dy, dz), which is the step of one km down dip. The nearest s on the endless
    plane is clamped, then the best w for that s, then the best s for that w.
    """
    across2 = dy * dy + dz * dz
    free_w = (y * dy + z * dz) / max(across2, 1e-24)
    s = least(most(x - free_w * dx, s0), s1)
    w = least(most(((x - s) * dx + (y * dy + z * dz)) * (1 / max(dx * dx + across2, 1e-24)), w0), w1)
    along, across, down = x - w * dx, y - w * dy, z - w * dz
    along = along - least(most(along, s0), s1)
    return along * along + across * across + down * down


@inlined
def offset_km(site: Floats, frame: Floats, radius_km: float) -> tuple[float, float]:
    """A site's position along a frame's second and third axes, true in distance and azimuth from its origin.

    `site` is a unit vector (3,), and `frame` (3, 3) holds three, of which the first points up at the origin.
    """
    up = site[0] * frame[0, 0] + site[1] * frame[0, 1] + site[2] * frame[0, 2]
    x = site[0] * frame[1, 0] + site[1] * frame[1, 1] + site[2] * frame[1, 2]
    y = site[0] * frame[2, 0] + site[1] * frame[2, 1] + site[2] * frame[2, 2]
    sine = math.sqrt(x * x + y * y)
    if sine < 1e-12:
        return (0.0 if up > 0 else math.pi * radius_km), 0.0
    stretch = radius_km * angle(sine, up) / sine
    return x * stretch, y * stretch
