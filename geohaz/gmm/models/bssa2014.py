"""Boore, Stewart, Seyhan & Atkinson (2014): global attenuation, California basins."""

import math

import numpy as np

from geohaz.core.arrays import Floats
from geohaz.core.compiled import kernel
from geohaz.core.elementary import exp, ln
from geohaz.core.measures import PGA
from geohaz.gmm.base import Ground, Scenarios, choose
from geohaz.gmm.coefficients import Coefficients, read_table
from geohaz.gmm.kernels import (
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

_BASIN_FROM_S = 0.65


class Bssa2014(NgaWest2Model):
    """ln Y = F_E(M, mechanism) + F_P(Rjb, M) + F_S(Vs30, PGA on rock, Z1.0).

    It predicts RotD50. An unknown Z1.0 is California's mean for the Vs30.

    Parameters
    ----------
    basin
        "california", or "none" to ignore Z1.0.
    mechanism
        "rake", or "unspecified" to ignore the rake. A rake that is NaN is ignored too.
    nonlinear_term
        "paper", or "usgs" for nshmp-haz's f4, which differs at 0.05, 0.075, 0.5 and 1.5 s.
    """

    name = "bssa2014"
    citation = "Boore, Stewart, Seyhan & Atkinson (2014), Earthquake Spectra 30, 1057-1085"
    needs = ("mag", "rake_deg", "rjb_km", "vs30_m_s", "z1p0_km")
    mag_range = (3.0, 8.5)
    distance_range_km = (0.0, 400.0)
    vs30_range_m_s = (150.0, 1500.0)

    def __init__(
        self,
        basin: str = "california",
        mechanism: str = "rake",
        rake_classes: str = "paper",
        interpolate: str = "results",
        nonlinear_term: str = "paper",
    ) -> None:
        super().__init__(rake_classes, interpolate)
        self._has_basin = choose(self.name, "basin", basin, ("california", "none")) == "california"
        self._by_rake = choose(self.name, "mechanism", mechanism, ("rake", "unspecified")) == "rake"
        if choose(self.name, "nonlinear_term", nonlinear_term, ("paper", "usgs")) == "usgs":
            for imt, row in read_table("nga_west2/bssa2014_usgs.csv").items():
                self.table[imt].update(row)

    def evaluate(self, c: Coefficients, scenarios: Scenarios) -> tuple[Floats, Floats]:
        s, vs30_m_s = scenarios, scenarios.ground.vs30_m_s
        linear = c["c"] * math.log(min(vs30_m_s, c["vc"]) / c["vref"]) + self._basin(c, s.ground)
        ln_median = self._ln_rock(c, s) + linear
        f2 = c["f4"] * (math.exp(c["f5"] * (min(vs30_m_s, 760) - 360)) - math.exp(c["f5"] * (760 - 360)))
        if f2:
            _add_nonlinear(f2, c["f3"], self._ln_rock(self.table[PGA], s), ln_median)
        sigma = np.empty(len(s.mag))
        _sigma(c.record, float(vs30_m_s), s.mag, s.rjb_km, sigma)
        return ln_median, sigma

    @pga_once
    def _ln_rock(self, row: Coefficients, s: Scenarios) -> Floats:
        out = np.empty(len(s.mag))
        _event_and_path(row.record, self.rakes, self._by_rake, s.mag, s.rake_deg, s.rjb_km, out)
        return out

    def _basin(self, c: Coefficients, ground: Ground) -> float:
        if not self._has_basin or ground.z1p0_km is None or c.period_s < _BASIN_FROM_S:
            return 0.0
        return min(c["f6"] * (ground.z1p0_km - mean_z1p0_km(ground.vs30_m_s)), c["f7"])


@kernel
def _event_and_path(
    c: Row, rakes: RakeClasses, by_rake: bool, mag: Floats, rake_deg: Floats, rjb_km: Floats, out: Floats
) -> None:
    unspecified, strike_slip, normal, reverse = c["e0"], c["e1"], c["e2"], c["e3"]
    for i in range(len(out)):
        dm, rake = mag[i] - c["mh"], rake_deg[i]
        style, below = style_of(rake, rakes), min(dm, 0.0)
        event = reverse if style == REVERSE else normal if style == NORMAL else strike_slip
        event = event if by_rake and not math.isnan(rake) else unspecified
        event += c["e4"] * below + c["e5"] * below**2 + c["e6"] * max(dm, 0.0)
        r_km = math.sqrt(rjb_km[i] ** 2 + c["h"] ** 2)
        out[i] = event + (c["c1"] + c["c2"] * (mag[i] - c["mref"])) * ln(r_km) + c["c3"] * (r_km - 1)


@kernel
def _add_nonlinear(f2: float, f3: float, ln_rock_pga: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] += f2 * ln(1 + exp(ln_rock_pga[i]) / f3)


@kernel
def _sigma(c: Row, vs30_m_s: float, mag: Floats, rjb_km: Floats, out: Floats) -> None:
    soft = c["dphiv"] * (1 - ramp(math.log(vs30_m_s), math.log(c["v1"]), math.log(c["v2"])))
    far_slope = c["dphir"] / math.log(c["r2"] / c["r1"])
    for i in range(len(out)):
        large = ramp(mag[i], 4.5, 5.5)
        phi = c["phi1"] + (c["phi2"] - c["phi1"]) * large - soft
        phi += far_slope * ln(max(min(rjb_km[i], c["r2"]) / c["r1"], 1.0))
        out[i] = math.sqrt(phi**2 + (c["tau1"] + (c["tau2"] - c["tau1"]) * large) ** 2)
