"""What the hazard at a site asks of its records: a target spectrum, earthquakes, and the ground."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from geohaz.api.curves import compute_curves
from geohaz.api.deagg import Deaggregation, SiteDeaggregator
from geohaz.api.grounds import grounds_at
from geohaz.api.slips import mark_slips
from geohaz.api.spectra import (
    conditional_mean_spectrum,
    conditioning_imt,
    spectrum_levels_g,
    uniform_hazard_spectrum,
)
from geohaz.arrays import Floats
from geohaz.errors import GeohazError, warn
from geohaz.imt import Imt
from geohaz.io.tables import raise_problems
from geohaz.model.model import Model
from geohaz.motion.target import PGA_PERIOD_S, Target
from geohaz.probability import Probability

_HARD_ROCK_M_S = 2000
_WIDEST_GAP_S = 0.04


@dataclass(frozen=True)
class RecordSite:
    """`period` is where the hazard is deaggregated: by default, the measure nearest to 1 s."""

    model: Model
    lon: float
    lat: float
    level: Probability
    condition: str
    sediment_m: float | None
    vs30_m_s: float | None
    imts: tuple[Imt, ...]
    period: str | float | None

    @cached_property
    def imt(self) -> Imt:
        if self.period is None:
            return min(self.imts, key=lambda one: abs(np.log(one.period_s or PGA_PERIOD_S)))
        return conditioning_imt(self.model, self.period)

    @cached_property
    def deaggregation(self) -> Deaggregation:
        site = SiteDeaggregator(
            self.model,
            self.lon,
            self.lat,
            condition=self.condition,
            sediment_m=self.sediment_m,
            vs30_m_s=self.vs30_m_s,
        )
        return site.deaggregate(self.imt, annual_rate=self.level.annual_rate)

    def target(self, conditional_mode: int | None) -> Target:
        """The uniform hazard spectrum, or the conditional mean spectrum of one mode."""
        names = [str(one) for one in sorted({*self.imts, self.imt})]
        place = (self.model, self.lon, self.lat)
        ground: dict[str, Any] = {
            "condition": self.condition,
            "sediment_m": self.sediment_m,
            "vs30_m_s": self.vs30_m_s,
        }
        curves = compute_curves(*place, imt=names, levels_g=spectrum_levels_g(self.model), **ground)
        raise_problems(mark_slips(self.model, curves).problems)
        asked: dict[str, Any] = ground | {"poe": self.level.poe, "years": self.level.years}
        asked |= {"imt": names, "curves": curves}
        if conditional_mode is None:
            spectrum = uniform_hazard_spectrum(*place, **asked)
        else:
            asked |= {
                "period": self.imt.period_s,
                "mode": conditional_mode,
                "deaggregation": self.deaggregation,
            }
            spectrum = conditional_mean_spectrum(*place, **asked)
        if len(blank := spectrum.periods_s[~(spectrum.values_g > 0)]):
            raise GeohazError(
                f"At longitude {self.lon:g}, latitude {self.lat:g}, the target has no value of {Imt(blank[0])} at "
                f"{self.level}. Check the site, or ask for other periods or another probability."
            )
        if np.count_nonzero(spectrum.periods_s) < 2:
            raise GeohazError("A target needs two or more periods besides PGA. Name more with --imt.")
        return Target(spectrum.periods_s, spectrum.values_g)

    def earthquakes(self, count: int, mode: int | None) -> list[tuple[float, float]]:
        """A magnitude and Rrup for each record: one mode's, or all the modes' in proportion to their shares."""
        modes = self.deaggregation.modes
        if mode is not None:
            if not 1 <= mode <= len(modes):
                raise GeohazError(f"There is no mode {mode} of {self.imt} here. Give 1 to {len(modes)}.")
            modes = modes[mode - 1 : mode]
        shares, counts = np.array([one.share for one in modes]), np.zeros(len(modes), int)
        for _ in range(count):
            counts[np.argmax(shares / (2 * counts + 1))] += 1
        return [(one.mag, one.distance_km) for one, n in zip(modes, counts, strict=True) for _ in range(n)]

    def column(self, matched: bool) -> Callable[[Floats], Floats] | None:
        """The Fourier gain of the site's sediments, if the model has a column of them."""
        lon, lat = np.array([self.lon]), np.array([self.lat])
        held = grounds_at(self.model, (self.condition,), lon, lat, self.sediment_m, self.vs30_m_s)[
            self.condition
        ]
        raise_problems(held.problems)
        if response := held.response:
            return lambda hz: response.fourier_ratio(hz, held.sediment_m[0])
        if held.vs30_m_s[0] < _HARD_ROCK_M_S:
            warn(
                f"the ground has a Vs30 of {held.vs30_m_s[0]:.0f} m/s, and the model gives no column of layers for "
                "it, so the simulation is of hard rock. "
                + (
                    "Only the matching gives it this ground's spectrum."
                    if matched
                    else "These records LACK the site's response."
                )
            )
        return None


def warn_of_gap(target: Target) -> None:
    """Hard rock has its peak between PGA and the usual shortest periods, where the target is only a line."""
    if target.has_pga and target.shortest_s > _WIDEST_GAP_S and target.values_g[1] >= target.values_g[2]:
        warn(
            f"the target has no period between PGA and {target.shortest_s:g} s, and is still rising there. It is "
            "drawn as a straight line, which cuts off any peak. If such periods matter, add some to the target."
        )
