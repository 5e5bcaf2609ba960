"""Logarithm, exponential and cosine for kernels, in plain arithmetic that vectorises. Each is good to 1e-13."""

import math
from collections.abc import Callable

import numpy as np

from geohaz.core.arrays import Floats
from geohaz.core.compiled import inlined

_LN_2 = math.log(2)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


def series(function: Callable[[Floats], Floats], degree: int, low: float, high: float) -> tuple[float, ...]:
    """The coefficients, from the constant up, of the polynomial through a function at Chebyshev's points."""
    x = (high + low + (high - low) * np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))) / 2
    return tuple(np.linalg.solve(np.vander(x, increasing=True), function(x)).tolist())


_ATANH = series(lambda s: 2 * np.arctanh(s**0.5) / s**0.5, 5, 0, 0.0295)
_EXP = series(np.exp, 9, -_LN_2 / 2, _LN_2 / 2)
_SINE = series(lambda s: np.sin(s**0.5) / s**0.5, 7, 0, math.pi**2 / 4)


@inlined
def ln(x: float) -> float:
    """For a positive x. NaN stays NaN."""
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (power << 52)).view(np.float64)
    t = (mantissa - 1) / (mantissa + 1)
    s, c = t * t, _ATANH
    total = c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * (c[4] + s * c[5]))))
    return float(np.int32(power) * _LN_2 + t * total) if x == x else x


@inlined
def exp(x: float) -> float:
    """Held at its values for ±700. NaN stays NaN."""
    limited = min(x, 700.0) if x > -700 else -700.0
    power = np.floor(limited / _LN_2 + 0.5)
    r, c = limited - power * _LN_2, _EXP
    r2 = r * r
    high = c[4] + r * c[5] + r2 * (c[6] + r * c[7] + r2 * (c[8] + r * c[9]))
    total = c[0] + r * c[1] + r2 * (c[2] + r * c[3] + r2 * high)
    scale = np.int64((np.int64(np.int32(power)) + 1023) << 52).view(np.float64)
    return float(total * scale) if x == x else x


@inlined
def cos_deg(angle_deg: float) -> float:
    """For an angle from 0° to 180°."""
    t = (90 - angle_deg) * (math.pi / 180)
    s, c = t * t, _SINE
    s2 = s * s
    return t * (c[0] + s * c[1] + s2 * (c[2] + s * c[3] + s2 * (c[4] + s * c[5] + s2 * (c[6] + s * c[7]))))
