"""Campbell & Bozorgnia (2014): California."""

import math

import numpy as np

from geohaz.core.arrays import Floats
from geohaz.core.compiled import kernel
from geohaz.core.elementary import cos_deg, ln
from geohaz.core.measures import PGA
from geohaz.gmm.base import Scenarios, choose, remembered
from geohaz.gmm.coefficients import Coefficients
from geohaz.gmm.kernels import HANGING_WALL, NORMAL, NgaWest2Model, RakeClasses, Row, pga_once, ramp, style_of

_C, _N = 1.88, 1.18
_ROCK_M_S = 1100.0
_FLOOR_S = 0.25


class Cb2014(NgaWest2Model):
    """ln Y = f_mag + f_dis + f_flt + f_hng + f_site + f_sed + f_hyp + f_dip + f_atn.

    It predicts RotD50. An unknown Z2.5 is California's mean for the Vs30.

    Parameters
    ----------
    pga_floor
        With "paper" the median is never less than that of PGA below 0.25 s. "usgs" includes 0.25 s itself.
    geometry
        "rupture" takes the rupture's own top, width and hypocentre. "estimated" takes them from the authors'
        relations.
    """

    name = "cb2014"
    citation = "Campbell & Bozorgnia (2014), Earthquake Spectra 30, 1087-1115"
    needs = (*HANGING_WALL, "width_km", "hypo_depth_km", "vs30_m_s", "z2p5_km")
    mag_range = (3.3, 8.5)
    vs30_range_m_s = (150.0, 1500.0)

    def __init__(
        self,
        pga_floor: str = "paper",
        rake_classes: str = "paper",
        interpolate: str = "results",
        geometry: str = "rupture",
    ) -> None:
        super().__init__(rake_classes, interpolate)
        self._estimates = choose(self.name, "geometry", geometry, ("rupture", "estimated")) == "estimated"
        self._floor_at_limit = choose(self.name, "pga_floor", pga_floor, ("paper", "usgs")) == "usgs"

    def evaluate(self, c: Coefficients, scenarios: Scenarios) -> tuple[Floats, Floats]:
        period_s, ground, pga = c.period_s, scenarios.ground, self.table[PGA]
        vs30_m_s = float(ground.vs30_m_s)
        floored = 0 < period_s < _FLOOR_S or (self._floor_at_limit and period_s == _FLOOR_S)
        nonlinear = vs30_m_s < c["k1"] and c["k2"] != 0
        # PGA costs as much again: where nothing below reads it, two of these names only fill the arguments.
        ln_before = ln_pga = rock_g = self._ln_before_site(c, scenarios)
        if floored or nonlinear:
            ln_pga = self._ln_before_site(pga, scenarios) if c.imt != PGA else ln_before
            on_rock = _linear_site(pga, _ROCK_M_S, None)
            rock_g = remembered(scenarios, (self, _ROCK_M_S), lambda: np.exp(ln_pga + on_rock))
        row, ln_median, sigma = c.record, np.empty(len(ln_before)), np.empty(len(ln_before))
        _sigma(row, pga.record, vs30_m_s, scenarios.mag, rock_g, sigma)
        _add_site(row, vs30_m_s, _linear_site(c, vs30_m_s, ground.z2p5_km), rock_g, ln_before, ln_median)
        if floored:
            linear = _linear_site(pga, vs30_m_s, ground.z2p5_km)
            _raise_to_pga(pga.record, vs30_m_s, linear, rock_g, ln_pga, ln_median)
        return ln_median, sigma

    @pga_once
    def _ln_before_site(self, row: Coefficients, s: Scenarios) -> Floats:
        c, out = row.record, np.empty(len(s.mag))
        top_km, width_km, hypo_km = (
            _estimated(s) if self._estimates else (s.top_km, s.width_km, s.hypo_depth_km)
        )
        _source_and_path(c, self.rakes, s.mag, s.rake_deg, s.dip_deg, hypo_km, s.rrup_km, out)
        _add_hanging_wall(c, s.mag, s.dip_deg, top_km, width_km, s.rx_km, s.rjb_km, s.rrup_km, out)
        return out


def _estimated(s: Scenarios) -> tuple[Floats, Floats, Floats]:
    """Top, width and hypocentral depth in km (equations 35 to 39), for a crust that ends at the rupture's bottom.

    The top is the mean of Chiou & Youngs (2014).
    """
    sine, reverse = np.sin(np.radians(s.dip_deg)), (s.rake_deg > 30) & (s.rake_deg < 150)
    root_km = np.where(
        reverse, 2.704 - 1.226 * np.maximum(s.mag - 5.849, 0), 2.673 - 1.136 * np.maximum(s.mag - 4.970, 0)
    )
    top_km = np.maximum(root_km, 0) ** 2
    width_km = np.minimum(10 ** ((s.mag - 4.07) / 1.96), s.width_km + (s.top_km - top_km) / sine)
    ln_below = np.where(s.mag < 6.75, 0.984 * s.mag - 4.317, 2.325) + 0.0445 * np.minimum(s.dip_deg - 40, 0)
    return top_km, width_km, top_km + np.clip(0.9 * width_km * sine, 0, np.exp(ln_below))


def _linear_site(c: Coefficients, vs30_m_s: float, z2p5_km: float | None) -> float:
    """f_site under weak shaking, plus f_sed. The default Z2.5 is California's mean for the Vs30."""
    if z2p5_km is None:
        z2p5_km = math.exp(7.089 - 1.144 * math.log(vs30_m_s))
    shallow = c["c14"] * min(z2p5_km - 1, 0)
    deep = c["c16"] * c["k3"] * math.exp(-0.75) * (1 - math.exp(-0.25 * max(z2p5_km - 3, 0)))
    return (c["c11"] + c["k2"] * _N) * math.log(vs30_m_s / c["k1"]) + shallow + deep


@kernel
def _source_and_path(
    c: Row,
    rakes: RakeClasses,
    mag: Floats,
    rake_deg: Floats,
    dip_deg: Floats,
    hypo_depth_km: Floats,
    rrup_km: Floats,
    out: Floats,
) -> None:
    """f_mag + f_flt + f_dip + f_hyp + f_dis + f_atn. The reverse-faulting term is zero at every period."""
    for i in range(len(out)):
        m, rrup = mag[i], rrup_km[i]
        large = ramp(m, 4.5, 5.5)
        source = c["c0"] + c["c1"] * m + c["c2"] * max(m - 4.5, 0.0)
        source += c["c3"] * max(m - 5.5, 0.0) + c["c4"] * max(m - 6.5, 0.0)
        source += c["c9"] * (large if style_of(rake_deg[i], rakes) == NORMAL else 0.0)
        per_dip = c["c19"] * (1 - large)
        per_depth = c["c17"] + (c["c18"] - c["c17"]) * ramp(m, 5.5, 6.5)
        path = 0.5 * (c["c5"] + c["c6"] * m) * ln(rrup**2 + c["c7"] ** 2) + c["c20"] * max(rrup - 80, 0.0)
        out[i] = source + path + per_dip * dip_deg[i] + per_depth * min(max(hypo_depth_km[i] - 7, 0.0), 13.0)


@kernel
def _add_hanging_wall(
    c: Row,
    mag: Floats,
    dip_deg: Floats,
    top_km: Floats,
    width_km: Floats,
    rx_km: Floats,
    rjb_km: Floats,
    rrup_km: Floats,
    out: Floats,
) -> None:
    for i in range(len(out)):
        m, dip, top, rx, rjb, rrup = mag[i], dip_deg[i], top_km[i], rx_km[i], rjb_km[i], rrup_km[i]
        r1, r2 = width_km[i] * cos_deg(dip), 62 * m - 350
        x = rx / max(r1, 1e-12) if rx < r1 else (rx - r1) / (r2 - r1 if r2 != r1 else 1.0)
        over, beyond = c["h1"] + c["h2"] * x + c["h3"] * x * x, c["h4"] + c["h5"] * x + c["h6"] * x * x
        across = over if rx < r1 else 0.0 if r1 == r2 else max(beyond, 0.0)
        above = 1 - rjb / rrup if rrup > 0 else 1.0
        size = min(m - 5.5, 1.0) * (1 + c["a2"] * (m - 6.5))
        term = c["c10"] * across * above * size * (1 - 0.06 * top) * (90 - dip) / 45
        out[i] += 0.0 if (dip >= 90) | (m <= 5.5) | (top > 16.66) | (rx < 0) else term


@kernel
def _soft_g(c: Row, vs30_m_s: float) -> float:
    """c (Vs30 / k1)^n, held at c where the ground is linear."""
    return _C * math.pow(vs30_m_s / c["k1"], _N) if vs30_m_s < c["k1"] and c["k2"] != 0 else _C


@kernel
def _add_site(c: Row, vs30_m_s: float, linear: float, rock_g: Floats, ln_before: Floats, out: Floats) -> None:
    soft_g, k2 = _soft_g(c, vs30_m_s), c["k2"]
    for i in range(len(out)):
        site = linear
        if soft_g < _C:
            site += k2 * ln((rock_g[i] + soft_g) * _C / ((rock_g[i] + _C) * soft_g))
        out[i] = ln_before[i] + site


@kernel
def _raise_to_pga(
    pga: Row, vs30_m_s: float, linear: float, rock_g: Floats, ln_pga: Floats, out: Floats
) -> None:
    soft_g = _soft_g(pga, vs30_m_s)
    for i in range(len(out)):
        nonlinear = pga["k2"] * ln((rock_g[i] + soft_g) * _C / ((rock_g[i] + _C) * soft_g))
        out[i] = max(out[i], ln_pga[i] + linear + nonlinear)


@kernel
def _sigma(c: Row, pga: Row, vs30_m_s: float, mag: Floats, rock_g: Floats, out: Floats) -> None:
    """The variance is a quadratic in alpha, the slope of f_site against ln(PGA on rock)."""
    soft_g = _soft_g(c, vs30_m_s)
    for i in range(len(out)):
        large = ramp(mag[i], 4.5, 5.5)
        tau = c["tau1"] + (c["tau2"] - c["tau1"]) * large
        phi = c["phi1"] + (c["phi2"] - c["phi1"]) * large
        tau_pga = pga["tau1"] + (pga["tau2"] - pga["tau1"]) * large
        base_pga = (pga["phi1"] + (pga["phi2"] - pga["phi1"]) * large) ** 2 - pga["phi_af"] ** 2
        linear, of_pga = tau**2 + phi**2, tau_pga**2 + base_pga
        cross = 2 * c["rho"] * (tau * tau_pga + math.sqrt((phi**2 - c["phi_af"] ** 2) * base_pga))
        alpha = c["k2"] * rock_g[i] * (_C - soft_g) / ((rock_g[i] + soft_g) * (rock_g[i] + _C))
        alpha = alpha if soft_g < _C else 0.0
        out[i] = math.sqrt(linear + alpha * (cross + alpha * of_pga))
