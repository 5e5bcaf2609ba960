"""The motion of single earthquakes, averaged over a class's ground-motion models."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geohaz.arrays import Floats
from geohaz.gmm.base import Ground, Scenarios
from geohaz.hazard.exceedance import Exceedance
from geohaz.hazard.scenario_ruptures import Earthquake
from geohaz.imt import Imt
from geohaz.model.ground_motion import GmmClass


@dataclass(frozen=True, eq=False)
class Motion:
    """By scenario and measure: the models' weighted means of ln(median) and of sigma (FERC section C.2.5)."""

    median_g: Floats
    sigma_ln: Floats
    ceiling_g: Floats

    @classmethod
    def of(cls, gmm_class: GmmClass, imts: Sequence[Imt], scenarios: Scenarios) -> "Motion":
        ln_median, sigma = np.zeros((2, len(imts), len(scenarios.mag)))
        models = Exceedance(gmm_class, imts, np.ones((len(imts), 1)), scenarios.ground, 0.0)
        for one in models.predictions(scenarios):
            ln_median[one.imt_index] += one.weight * np.minimum(one.ln_median, one.cuts[0])
            sigma[one.imt_index] += one.weight * one.sigma
        ceiling_g = np.array([gmm_class.truncation.limit(imt).ceiling_g for imt in imts])
        return cls(np.exp(ln_median.T), sigma.T, ceiling_g)

    def at(self, epsilon: float | Floats) -> Floats:
        """The motion this many sigmas above the median, under the model's ceiling."""
        return np.asarray(np.minimum(self.median_g * np.exp(epsilon * self.sigma_ln), self.ceiling_g))


class Shaking:
    """One earthquake in the form that `VariedGround` interpolates: a falling curve of two values a measure."""

    def __init__(self, earthquake: Earthquake, imts: Sequence[Imt]) -> None:
        self._earthquake, self.imts = earthquake, imts
        self.gmms = [branch.model for branch in earthquake.gmm_class.branches]
        self.shape: tuple[int, ...] = (len(imts), 2)

    def rates(self, lon: Floats, lat: Floats, ground: Ground) -> Floats:
        """The 84th percentile and the median in g, by site and measure."""
        motion = Motion.of(
            self._earthquake.gmm_class, self.imts, self._earthquake.seen_from(lon, lat, ground)
        )
        return np.stack([motion.at(1.0), motion.at(0.0)], axis=-1)
