"""Magnitude scales and seismic moment."""

import numpy as np
from numpy.typing import ArrayLike

from geohaz.arrays import Floats

# Mw = c0 + c1 mbLg + c2 mbLg² (Johnston 1994, as used by Frankel et al. 1996)
_C0, _C1, _C2 = 3.45, -0.473, 0.145
SMALLEST_CONVERTIBLE_MW = _C0 - _C1**2 / (4 * _C2)


def moment_n_m(mag: ArrayLike) -> Floats:
    """Seismic moment of a moment magnitude (Hanks & Kanamori 1979)."""
    return np.asarray(10 ** (1.5 * np.asarray(mag, float) + 9.05))


def mw_from_mblg(mblg: ArrayLike) -> Floats:
    """Moment magnitude of a body-wave (Lg) magnitude."""
    m = np.asarray(mblg, float)
    return np.asarray(_C0 + _C1 * m + _C2 * m**2)


def mblg_from_mw(mag: ArrayLike) -> Floats:
    """The inverse of `mw_from_mblg`, for magnitudes above `SMALLEST_CONVERTIBLE_MW`."""
    return np.asarray((-_C1 + np.sqrt(_C1**2 - 4 * _C2 * (_C0 - np.asarray(mag, float)))) / (2 * _C2))
