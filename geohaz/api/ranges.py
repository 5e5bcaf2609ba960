"""The one warning for ground-motion models that a hazard model takes beyond their published ranges."""

from collections.abc import Sequence

import numpy as np

from geohaz.arrays import Floats
from geohaz.errors import warn
from geohaz.gmm.ranges import outside_range
from geohaz.model.model import Model


def warn_of_ranges(model: Model, vs30s_m_s: Sequence[Floats] = ()) -> None:
    """`vs30s_m_s` are the sites' values, if they are not the reference rock's."""
    known = [held[~np.isnan(held)] for held in vs30s_m_s]
    stated = "rock" in model.settings
    vs30s = [float(end(held)) for held in known if len(held) for end in (np.min, np.max)] or [
        model.rock.vs30_m_s
    ]
    phrases: dict[str, list[str]] = {}
    for name, gmm_class in model.gmm_classes.items():
        held = [
            v.recurrence.mags for weight, v in model.weighted_variants() if weight and v.gmm_class == name
        ]
        if not len(mags := np.concatenate([[], *held])):
            continue
        for branch in gmm_class.branches:
            gmm = branch.model
            if phrase := outside_range(
                gmm, [mags.min(), mags.max()], gmm_class.max_distance_km, vs30s * (stated or gmm.uses_vs30)
            ):
                phrases.setdefault(gmm.name, []).append(phrase)
    if phrases:
        uses = "; ".join(f"{name} at {', '.join(dict.fromkeys(found))}" for name, found in phrases.items())
        warn(f"ground-motion models are used beyond their stated ranges: {uses}.")
