"""What the engine gives a ground-motion model, and what it gets back."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, TypeAlias

from geohaz.arrays import Floats
from geohaz.imt import Imt

Distance: TypeAlias = Literal["rjb", "rrup"]


@dataclass(frozen=True)
class Scenarios:
    """Earthquakes as seen from a site: one-dimensional arrays of one length."""

    mag: Floats
    rjb_km: Floats
    rrup_km: Floats
    rake_deg: Floats


class GroundMotionModel(ABC):
    """A lognormal prediction of horizontal acceleration from magnitude and one distance."""

    name: str
    citation: str
    distance: Distance
    mag_range: tuple[float, float]
    distance_range_km: tuple[float, float]

    @abstractmethod
    def predict(self, imt: Imt, scenarios: Scenarios) -> tuple[Floats, Floats]:
        """Return ln(median in g) and sigma in natural-log units, each as long as the scenarios.

        Raises `GeohazError` for a measure that the model does not cover.
        """
