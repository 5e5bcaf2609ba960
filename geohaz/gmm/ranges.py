"""Whether a use of a ground-motion model lies within what it was made for."""

import numpy as np
from numpy.typing import ArrayLike

from geohaz.gmm.base import GroundMotionModel

_ROUNDING = 1e-6


def outside_range(
    model: GroundMotionModel, mags: ArrayLike, max_distance_km: float, vs30s: ArrayLike
) -> str | None:
    """A phrase such as "M 7.5 (valid to 7.25)" that names every excess, or None. NaN is passed over."""
    phrases = [
        *_excesses("M {:.4g}", mags, model.mag_range),
        *_excesses("{:,.6g} km", round(max_distance_km, 1), (0.0, model.distance_range_km[1])),
        *_excesses("Vs30 {:,.0f} m/s", vs30s, model.vs30_range_m_s),
    ]
    return ", ".join(phrases) or None


def _excesses(label: str, values: ArrayLike, valid: tuple[float, float]) -> list[str]:
    numbers = np.asarray(values, float)
    low, high = numbers[numbers < valid[0] - _ROUNDING], numbers[numbers > valid[1] + _ROUNDING]
    below = [f"{label.format(low.min())} (valid from {valid[0]:,g})"] if low.size else []
    above = [f"{label.format(high.max())} (valid to {valid[1]:,g})"] if high.size else []
    return below + above
