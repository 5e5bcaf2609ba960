"""An arctangent for kernels: the library's is several times slower, and cannot be vectorised."""

import math

import numpy as np

from geohaz.compiled import inlined

_EIGHTH = math.tan(math.pi / 8)
# atan(t) / t as a polynomial in t², for |t| up to tan(π/8): good to 1e-15.
_SERIES = np.polynomial.Chebyshev.interpolate(lambda s: np.arctan(s**0.5) / s**0.5, 9, (0, _EIGHTH**2))
_COEFFICIENTS = tuple(map(float, _SERIES.convert(kind=np.polynomial.Polynomial, domain=(-1, 1)).coef))


@inlined
def acute_angle(y: float, x: float) -> float:
    """atan2(y, x) for x and y that are not negative."""
    low, high = y < _EIGHTH * x, x < _EIGHTH * y
    t = (y if low else -x if high else y - x) / max(x if low else y if high else x + y, 1e-300)
    s, c = t * t, _COEFFICIENTS
    s2 = s * s
    s4 = s2 * s2
    series: float = c[0] + c[1] * s + s2 * (c[2] + c[3] * s)
    series += s4 * (c[4] + c[5] * s + s2 * (c[6] + c[7] * s) + s4 * (c[8] + c[9] * s))
    return t * series + (0.0 if low else math.pi / 2 if high else math.pi / 4)


@inlined
def angle(y: float, x: float) -> float:
    """atan2(y, x)."""
    acute = acute_angle(abs(y), abs(x))
    return math.copysign(acute if x >= 0 else math.pi - acute, y)
