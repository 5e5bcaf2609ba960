"""Sites far from a model because their coordinates were swapped or lost a sign."""

from dataclasses import replace

import numpy as np

from geohaz.api.curves import Curves
from geohaz.errors import warn
from geohaz.grid import checked_bounds
from geohaz.io.coordinates import likely_cause, within
from geohaz.model.model import Model


def mark_slips(model: Model, curves: Curves) -> Curves:
    """Blank and mark each site with no hazard at all that a slip would put within the model's bounds.

    A site that has some hazard may be meant, so there the slip is only a warning.
    """
    bounds = checked_bounds(model.bounds) if model.bounds else None

    def covers(lon: float, lat: float) -> bool:
        return bounds is not None and within(bounds, lon, lat)

    rates = np.concatenate(list(curves.annual_rate.values()), axis=1)
    unreached = np.count_nonzero(rates > 0, axis=1) == 0
    slips, doubts = {}, []
    for i, (lon, lat) in enumerate(zip(curves.lon.tolist(), curves.lat.tolist(), strict=True)):
        if np.isnan(lon + lat) or covers(lon, lat):
            continue
        place = f"longitude {lon:.10g}, latitude {lat:.10g}"
        cause = likely_cause(lon, lat, covers, "within the model's bounds")
        if cause and unreached[i]:
            slips[i] = f"{place} is outside the model's bounds, and no source reaches it. {cause}"
        elif cause:
            doubts.append(f"{place} is outside the model's bounds. {cause}")
        elif unreached[i] and i not in curves.problems:
            doubts.append(f"every rate at {place} is 0. Check the order and signs of the coordinates.")
    if doubts:
        warn(doubts[0] + (f" {len(doubts) - 1:,} more site(s) are in doubt." if doubts[1:] else ""))
    blank = np.isin(np.arange(len(rates)), list(slips))[:, None]
    blanked = {key: np.where(blank, np.nan, own) for key, own in curves.annual_rate.items()}
    return replace(curves, annual_rate=blanked, problems={**curves.problems, **slips})
