"""What the NGA-West models share: their options, and styles of faulting.

Kernels vectorise, and so run several times as fast, as long as they call only `core.elementary` and carry nothing
from one scenario to the next. Conditions are best written as factors of zero.
"""

import math
from collections.abc import Callable
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from geohaz.core.arrays import Floats
from geohaz.core.compiled import inlined
from geohaz.core.measures import PGA
from geohaz.gmm.base import Scenarios, choose, remembered
from geohaz.gmm.coefficients import CoefficientModel, Coefficients, read_table

Row: TypeAlias = np.void
# The least and greatest reverse rake, then the least and greatest normal rake, in degrees, all included.
RakeClasses: TypeAlias = tuple[float, float, float, float]

HANGING_WALL = (
    "mag",
    "rake_deg",
    "dip_deg",
    "top_km",
    "rjb_km",
    "rrup_km",
    "rx_km",
)  # what such a term needs
STRIKE_SLIP, REVERSE, NORMAL = 0, 1, 2
_JUST_DEG = 1e-9
_USGS_RAKES: RakeClasses = (45.0, 135.0, -135.0, -45.0)
_Model = TypeVar("_Model", bound=CoefficientModel)


class NgaWest2Model(CoefficientModel):
    """A model whose equations are kernels, which read one measure's coefficients from their `record`.

    Parameters
    ----------
    rake_classes
        With "paper" the styles of faulting are divided as the authors divide them. With "usgs", reverse is a
        rake of 45° to 135°, and normal is -135° to -45°.
    interpolate
        What is linear in ln(period) between two rows: the "results", which are ln(median) and sigma, or the
        "coefficients", as in OpenQuake.
    """

    distance_range_km = (0.0, 300.0)
    basin_is_additive = True
    active_crust = True
    folder = "nga_west2"
    # Unless a paper says otherwise, a rake within 30° of horizontal is strike-slip.
    rakes: RakeClasses = (30 + _JUST_DEG, 150 - _JUST_DEG, -150 + _JUST_DEG, -30 - _JUST_DEG)

    def __init__(self, rake_classes: str, interpolate: str) -> None:
        if choose(self.name, "rake_classes", rake_classes, ("paper", "usgs")) == "usgs":
            self.rakes = _USGS_RAKES
        self.table = read_table(f"{self.folder}/{self.name}.csv")
        way = choose(self.name, "interpolate", interpolate, ("results", "coefficients"))
        self.blends_coefficients = way == "coefficients"


def pga_once(
    ln_rock: Callable[[_Model, Coefficients, Scenarios], Floats],
) -> Callable[[_Model, Coefficients, Scenarios], Floats]:
    """For a model's motion before its site terms. That of PGA, which other measures read, is computed once a batch.

    So callers may only read it.
    """

    def shared(model: _Model, row: Coefficients, s: Scenarios) -> Floats:
        if row.imt != PGA:
            return ln_rock(model, row, s)
        return remembered(s, model, lambda: ln_rock(model, row, s))

    return shared


class NgaWest1Model(NgaWest2Model):
    """A model of 2008, with the same options. Its equations are in numpy."""

    distance_range_km = (0.0, 200.0)
    folder = "nga_west1"

    def reverse_and_normal(self, scenarios: Scenarios) -> list[NDArray[np.bool_]]:
        """Which scenarios are of each style."""
        rake_deg = (scenarios.rake_deg + 180) % 360 - 180
        return [(low <= rake_deg) & (rake_deg <= high) for low, high in (self.rakes[:2], self.rakes[2:])]


def mean_z1p0_km(vs30_m_s: float, slope: float = 7.15, corner_m_s: float = 570.94) -> float:
    """California's mean depth to 1 km/s. The defaults are those of Chiou & Youngs (2014)."""
    ratio = (vs30_m_s**4 + corner_m_s**4) / (1360.0**4 + corner_m_s**4)
    return math.pow(ratio, -slope / 4) / 1000


@inlined
def style_of(rake_deg: float, rakes: RakeClasses) -> int:
    """STRIKE_SLIP, REVERSE or NORMAL. A rake of 270° is one of -90°."""
    if abs(rake_deg) > 180:
        rake_deg -= 360 * np.floor((rake_deg + 180) / 360)
    if rakes[0] <= rake_deg <= rakes[1]:
        return REVERSE
    return NORMAL if rakes[2] <= rake_deg <= rakes[3] else STRIKE_SLIP


@inlined
def ramp(x: float, start: float, end: float) -> float:
    """Zero up to `start`, one from `end`, and linear between."""
    return min(max((x - start) / (end - start), 0.0), 1.0)
