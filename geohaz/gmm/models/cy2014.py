"""Chiou & Youngs (2014): California or Japan, with average directivity."""

import math

import numpy as np

from geohaz.core.arrays import Floats
from geohaz.core.compiled import inlined, kernel
from geohaz.core.elementary import cos_deg, exp, ln
from geohaz.core.measures import PGA
from geohaz.gmm.base import Ground, Scenarios, choose, remembered
from geohaz.gmm.coefficients import Coefficients
from geohaz.gmm.kernels import (
    HANGING_WALL,
    NORMAL,
    REVERSE,
    NgaWest2Model,
    RakeClasses,
    Row,
    mean_z1p0_km,
    pga_once,
    ramp,
    style_of,
)

_ROCK_M_S = 1130.0
_FLOOR_S = 0.3
# What no period changes: the style, sech(2 (M - 4.5)), Ztor less its mean, cos² of dip, and the hanging wall's taper.
_STYLE, _SMALL, _DEEPER, _FLAT, _WALL = range(5)


class Cy2014(NgaWest2Model):
    """The motion on rock of 1,130 m/s (equation 11), then the site's response to it (12) and sigma (13).

    It predicts RotD50. An unknown Z1.0 is the region's mean for the Vs30. Sigma depends on whether Vs30 is
    measured.

    Parameters
    ----------
    pga_floor
        With "paper" the median is never less than that of PGA up to 0.3 s. "none" has no floor.
    region
        "california", or "japan" for that country's site terms and its anelastic attenuation from M 6 to 6.9.
    regional_sigma
        With "paper" Japan has its own within-event sigma. "none" keeps California's, as OpenQuake does.
    """

    name = "cy2014"
    citation = "Chiou & Youngs (2014), Earthquake Spectra 30, 1117-1153"
    needs = (*HANGING_WALL, "vs30_m_s", "vs30_measured", "z1p0_km")
    mag_range = (3.5, 8.5)
    vs30_range_m_s = (180.0, 1500.0)
    rakes = (30.0, 150.0, -120.0, -60.0)

    def __init__(
        self,
        pga_floor: str = "paper",
        rake_classes: str = "paper",
        interpolate: str = "results",
        region: str = "california",
        regional_sigma: str = "paper",
    ) -> None:
        super().__init__(rake_classes, interpolate)
        self._in_japan = choose(self.name, "region", region, ("california", "japan")) == "japan"
        regional = ["phi1", "phi5", "phi6"]
        if choose(self.name, "regional_sigma", regional_sigma, ("paper", "none")) == "paper":
            regional.append("sig2")
        for c in self.table.values():
            c.update({name: c[f"{name}jp"] for name in regional} if self._in_japan else {"gjpit": 1.0})
        self._floored = choose(self.name, "pga_floor", pga_floor, ("paper", "none")) == "paper"

    def evaluate(self, c: Coefficients, scenarios: Scenarios) -> tuple[Floats, Floats]:
        s, ground = scenarios, scenarios.ground
        ln_rock, ln_median, sigma = self._ln_rock(c, s), np.empty(len(s.mag)), np.empty(len(s.mag))
        within = 0.7 if ground.vs30_measured else c["sig3"]
        _add_site(c.record, *_site(c, ground, self._in_japan), within, s.mag, ln_rock, ln_median, sigma)
        if self._floored and 0 < c.period_s <= _FLOOR_S:
            pga = self.table[PGA]
            _raise_to_pga(pga["phi4"], *_site(pga, ground, self._in_japan), self._ln_rock(pga, s), ln_median)
        return ln_median, sigma

    @pga_once
    def _ln_rock(self, row: Coefficients, s: Scenarios) -> Floats:
        c, out = row.record, np.empty(len(s.mag))
        rupture = s.mag, s.rake_deg, s.dip_deg, s.top_km, s.rx_km, s.rjb_km, s.rrup_km
        shared = remembered(s, (self, _shared), lambda: _shared(self.rakes, *rupture))
        _rock(c, s.mag, s.rx_km, s.rrup_km, shared, out)
        return out


def _site(c: Coefficients, ground: Ground, in_japan: bool) -> tuple[float, float]:
    """The linear and basin terms together, and the factor on the nonlinear term, which is never positive."""
    vs30_m_s = min(ground.vs30_m_s, _ROCK_M_S)
    linear = c["phi1"] * math.log(vs30_m_s / _ROCK_M_S)
    if ground.z1p0_km is not None:
        mean_km = _japans_z1p0_km(ground.vs30_m_s) if in_japan else mean_z1p0_km(ground.vs30_m_s)
        deeper_m = 1000 * (ground.z1p0_km - mean_km)
        linear += c["phi5"] * (1 - math.exp(-deeper_m / c["phi6"]))
    return linear, c["phi2"] * (
        math.exp(c["phi3"] * (vs30_m_s - 360)) - math.exp(c["phi3"] * (_ROCK_M_S - 360))
    )


def _japans_z1p0_km(vs30_m_s: float) -> float:
    """The mean depth to 1 km/s, by equation 2."""
    return math.pow((vs30_m_s**2 + 412.39**2) / (1360.0**2 + 412.39**2), -5.23 / 2) / 1000


@inlined
def _sech(x: float) -> float:
    rising = exp(x)
    return 2 * rising / (rising**2 + 1)


@kernel
def _shared(
    rakes: RakeClasses,
    mag: Floats,
    rake_deg: Floats,
    dip_deg: Floats,
    top_km: Floats,
    rx_km: Floats,
    rjb_km: Floats,
    rrup_km: Floats,
) -> Floats:
    """The rows `_STYLE` to `_WALL`, by scenario."""
    out = np.empty((5, len(mag)))
    styles, small, deeper, flat, wall = out[_STYLE], out[_SMALL], out[_DEEPER], out[_FLAT], out[_WALL]
    for i in range(len(mag)):
        m, style = mag[i], style_of(rake_deg[i], rakes)
        mean_top_km = max(2.673 - 1.136 * max(m - 4.970, 0.0), 0.0) ** 2
        if style == REVERSE:
            mean_top_km = max(2.704 - 1.226 * max(m - 5.849, 0.0), 0.0) ** 2
        styles[i], small[i], deeper[i] = style, _sech(2 * max(m - 4.5, 0.0)), top_km[i] - mean_top_km
    for i in range(len(mag)):
        cos_dip, above = (
            cos_deg(dip_deg[i]),
            1 - math.sqrt(rjb_km[i] ** 2 + top_km[i] ** 2) / (rrup_km[i] + 1),
        )
        flat[i], wall[i] = cos_dip**2, above * (cos_dip if (dip_deg[i] < 90) & (rx_km[i] >= 0) else 0.0)
    return out


@kernel
def _rock(c: Row, mag: Floats, rx_km: Floats, rrup_km: Floats, shared: Floats, out: Floats) -> None:
    """In three passes, since the processor overlaps the steps of a short loop better."""
    styles, small, deeper, flat, wall = (
        shared[_STYLE],
        shared[_SMALL],
        shared[_DEEPER],
        shared[_FLAT],
        shared[_WALL],
    )
    bend, per_km = (c["c2"] - c["c3"]) / c["cn"], -2 / c["c9b"]
    for i in range(len(out)):
        m = mag[i]
        source = c["c1"] + c["c2"] * (m - 6) + (c["c11"] + c["c11b"] * small[i]) * flat[i]
        source += bend * ln(1 + exp(c["cn"] * (c["cm"] - m)))
        reverse, normal = c["c1a"] + c["c1c"] * small[i], c["c1b"] + c["c1d"] * small[i]
        source += reverse * (1.0 if styles[i] == REVERSE else 0.0) + normal * (
            1.0 if styles[i] == NORMAL else 0.0
        )
        out[i] = source + (c["c7"] + c["c7b"] * small[i]) * deeper[i]
    for i in range(len(out)):
        rrup, rising = rrup_km[i], exp(c["c6"] * max(mag[i] - c["chm"], 0.0))
        near_km = c["c5"] * (rising + 1 / rising) / 2
        out[i] += c["c4"] * ln(rrup + near_km) + (c["c4a"] - c["c4"]) * ln(rrup**2 + c["crb"] ** 2) / 2
    for i in range(len(out)):
        m = mag[i]
        gamma = c["cg1"] + c["cg2"] * _sech(max(m - c["cg3"], 0.0))
        gamma *= c["gjpit"] if (m > 6) & (m < 6.9) else 1.0
        tanh = 2 / (1 + exp(per_km * max(rx_km[i], 0.0))) - 1
        out[i] += gamma * rrup_km[i] + c["c9"] * (c["c9a"] + (1 - c["c9a"]) * tanh) * wall[i]


@kernel
def _add_site(
    c: Row,
    linear: float,
    nonlinear: float,
    within: float,
    mag: Floats,
    ln_rock: Floats,
    ln_median: Floats,
    sigma: Floats,
) -> None:
    phi4 = c["phi4"]
    for i in range(len(sigma)):
        site, slope = linear, 1.0  # the slope is of ln(motion at the site) against ln(motion on rock)
        if nonlinear != 0:
            strain = exp(ln_rock[i]) / phi4
            site += nonlinear * ln(1 + strain)
            slope += nonlinear * strain / (1 + strain)
        ln_median[i] = ln_rock[i] + site
        large = ramp(mag[i], 5.0, 6.5)
        tau = c["tau1"] + (c["tau2"] - c["tau1"]) * large
        phi = c["sig1"] + (c["sig2"] - c["sig1"]) * large
        sigma[i] = math.sqrt((slope * tau) ** 2 + phi**2 * (within + slope**2))


@kernel
def _raise_to_pga(phi4: float, linear: float, nonlinear: float, ln_rock_pga: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = max(out[i], ln_rock_pga[i] + linear + nonlinear * ln(1 + exp(ln_rock_pga[i]) / phi4))
