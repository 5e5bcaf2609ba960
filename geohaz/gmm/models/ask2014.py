"""Abrahamson, Silva & Kamai (2014): main shocks, California."""

import math

import numpy as np

from geohaz.core.arrays import Floats
from geohaz.core.compiled import kernel
from geohaz.core.elementary import cos_deg, exp, ln
from geohaz.gmm.base import Ground, Scenarios, choose, remembered
from geohaz.gmm.coefficients import Coefficients
from geohaz.gmm.kernels import (
    HANGING_WALL,
    NORMAL,
    NgaWest2Model,
    RakeClasses,
    Row,
    mean_z1p0_km,
    ramp,
    style_of,
)

_N = 1.5
_ROCK_M_S = 1180.0
_PHI_AMP = 0.4
_TAN_20 = math.tan(math.radians(20))
_BASIN_BINS_M_S = (150.0, 250.0, 400.0, 700.0)


class Ask2014(NgaWest2Model):
    """ln Sa = f1(M, Rrup) + f8(normal) + f4(hanging wall) + f6(Ztor) + f5(Vs30, Sa1180) + f10(Z1.0).

    It predicts RotD50. An unknown Z1.0 is California's mean for the Vs30. Sigma depends on whether Vs30 is
    measured.

    Parameters
    ----------
    hanging_wall_taper
        Beyond the rupture's ends the hanging-wall term tapers with "ry0" (equation 15a) or "rjb" (15b).
    """

    name = "ask2014"
    citation = "Abrahamson, Silva & Kamai (2014), Earthquake Spectra 30, 1025-1055"
    needs = (*HANGING_WALL, "width_km", "ry0_km", "vs30_m_s", "vs30_measured", "z1p0_km")
    mag_range = (3.0, 8.5)
    vs30_range_m_s = (180.0, 1500.0)

    def __init__(
        self, hanging_wall_taper: str = "ry0", rake_classes: str = "paper", interpolate: str = "results"
    ) -> None:
        super().__init__(rake_classes, interpolate)
        self._by_ry0 = choose(self.name, "hanging_wall_taper", hanging_wall_taper, ("ry0", "rjb")) == "ry0"

    def evaluate(self, c: Coefficients, scenarios: Scenarios) -> tuple[Floats, Floats]:
        s, ground, row = scenarios, scenarios.ground, c.record
        ln_median, sigma = np.empty(len(s.mag)), np.empty(len(s.mag))
        rupture = s.mag, s.dip_deg, s.top_km, s.width_km, s.rx_km, s.ry0_km if self._by_ry0 else s.rjb_km
        wall = remembered(s, self, lambda: _hanging_wall(self._by_ry0, *rupture))
        _source_and_path(row, self.rakes, s.mag, s.rake_deg, s.top_km, s.rrup_km, wall, ln_median)
        v1_m_s = _v1_m_s(c.period_s)
        ln_ratio, ln_rock_ratio = (math.log(min(v, v1_m_s) / c["vlin"]) for v in (ground.vs30_m_s, _ROCK_M_S))
        phis = (c["s1m"], c["s2m"]) if ground.vs30_measured else (c["s1e"], c["s2e"])
        _add_site(row, ln_ratio, ln_rock_ratio, _basin(c, ground), phis, s.mag, ln_median, sigma)
        return ln_median, sigma


def _v1_m_s(period_s: float) -> float:
    """The Vs30 above which the ground makes no more difference."""
    return 800.0 if period_s >= 3 else 1500 * math.pow(max(period_s, 0.5) / 0.5, -0.35)


def _basin(c: Coefficients, ground: Ground) -> float:
    """f10, with its slope interpolated between the centres of the paper's Vs30 bins."""
    if ground.z1p0_km is None:
        return 0.0
    slope = np.interp(ground.vs30_m_s, _BASIN_BINS_M_S, [c["a43"], c["a44"], c["a45"], c["a46"]])
    mean_km = mean_z1p0_km(ground.vs30_m_s, slope=7.67, corner_m_s=610.0)
    return float(slope) * math.log((ground.z1p0_km + 0.01) / (mean_km + 0.01))


@kernel
def _source_and_path(
    c: Row,
    rakes: RakeClasses,
    mag: Floats,
    rake_deg: Floats,
    top_km: Floats,
    rrup_km: Floats,
    wall: Floats,
    out: Floats,
) -> None:
    """f1 + f4 + f6 + f8. The reverse-faulting term, f7, is zero at every period."""
    for i in range(len(out)):
        m = mag[i]
        floored_m, large = max(m, 5.0), ramp(m, 4.0, 5.0)
        dm = floored_m - c["m1"]
        source = c["a1"] + c["a8"] * (8.5 - floored_m) ** 2 + c["a6"] * (m - floored_m)
        source += c["a4"] * min(dm, 0.0) + c["a5"] * max(dm, 0.0)
        source += c["a12"] * (large if style_of(rake_deg[i], rakes) == NORMAL else 0.0)
        spreading, depth_km = c["a2"] + c["a3"] * dm, 1 + (c["c4"] - 1) * large
        path = 0.5 * spreading * ln(rrup_km[i] ** 2 + depth_km**2) + c["a17"] * rrup_km[i]
        out[i] = source + path + c["a15"] * min(top_km[i] / 20, 1.0) + c["a13"] * wall[i]


@kernel
def _hanging_wall(
    by_ry0: bool,
    mag: Floats,
    dip_deg: Floats,
    top_km: Floats,
    width_km: Floats,
    rx_km: Floats,
    beyond_km: Floats,
) -> Floats:
    """f4 / a13: the product of tapers in dip, magnitude, Rx, depth and distance beyond the rupture."""
    out = np.empty(len(mag))
    for i in range(len(out)):
        m, dip, top, rx, beyond = mag[i], dip_deg[i], top_km[i], rx_km[i], beyond_km[i]
        r1 = width_km[i] * cos_deg(dip)
        x, dm = rx / max(r1, 1e-12), m - 6.5
        t1 = (90 - max(dip, 30.0)) / 45
        t2 = 1 + 0.2 * dm - 0.8 * min(dm, 0.0) ** 2
        t3 = 0.25 + 1.5 * x - 0.75 * x * x if x < 1 else (3 - x) / 2
        t4 = 1 - top**2 / 100
        t5 = 1 - (ramp(beyond - rx * _TAN_20, 0.0, 5.0) if by_ry0 else ramp(beyond, 0.0, 30.0))
        absent = (dip >= 90) | (m <= 5.5) | (top >= 10) | (rx < 0) | (rx >= 3 * r1)
        out[i] = 0.0 if absent else t1 * t2 * t3 * t4 * t5
    return out


@kernel
def _add_site(
    c: Row,
    ln_ratio: float,
    ln_rock_ratio: float,
    basin: float,
    phis: tuple[float, float],
    mag: Floats,
    ln_median: Floats,
    sigma: Floats,
) -> None:
    """Add f5 and f10, and fill in sigma. The ratios are Vs30 / Vlin at the site and on the reference rock."""
    b, stiff = c["b"], c["c"]
    nonlinear = ln_ratio < 0 and b != 0
    site = basin + (c["a10"] if nonlinear else c["a10"] + b * _N) * ln_ratio
    rock, soft = (c["a10"] + b * _N) * ln_rock_ratio, stiff * math.exp(_N * ln_ratio)
    for i in range(len(sigma)):
        slope = 1.0  # of ln(motion at the site) against ln(motion on rock)
        if nonlinear:
            rock_g = exp(ln_median[i] + rock)
            ln_median[i] += b * ln((rock_g + soft) / (rock_g + stiff))
            slope += b * rock_g * (stiff - soft) / ((rock_g + soft) * (rock_g + stiff))
        ln_median[i] += site
        phi = phis[0] + (phis[1] - phis[0]) * ramp(mag[i], 4.0, 6.0)
        tau = c["s3"] + (c["s4"] - c["s3"]) * ramp(mag[i], 5.0, 7.0)
        sigma[i] = math.sqrt((phi**2 - _PHI_AMP**2 + tau**2) * slope**2 + _PHI_AMP**2)
