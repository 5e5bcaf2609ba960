"""The hazard engine: prepared once for a model, then run on any sites from any number of threads."""

from collections.abc import Sequence

import numpy as np

from geohaz.arrays import Floats
from geohaz.hazard.exceedance import DirectExceedance, Exceedance, TabledExceedance
from geohaz.hazard.terms import Term, build_terms
from geohaz.imt import Imt
from geohaz.model.model import Model
from geohaz.sphere import local_frames

_SITES_AT_ONCE = 256  # their curves stay in the processor's cache while the terms add to them


class Engine:
    """Mean annual rates of exceedance on the model's reference rock."""

    def __init__(self, model: Model, imts: Sequence[Imt], levels_g: Floats) -> None:
        """`levels_g` ascend, and are one row for all measures or a row for each."""
        levels_g = np.array(np.broadcast_to(levels_g, (len(imts), np.shape(levels_g)[-1])), float, order="C")
        self._shape = levels_g.shape
        self._terms: list[Term] = []
        variants = [variant for source in model.sources for variant in source.variants]
        for name, gmm_class in model.gmm_classes.items():
            terms = build_terms(((v.path.weight, v) for v in variants if v.gmm_class == name), gmm_class)
            if not terms:
                continue
            exceedance: Exceedance
            if gmm_class.has_steps:
                exceedance = DirectExceedance(gmm_class, gmm_class.branches, imts, levels_g)
            else:
                deepest_km = max(term.deepest_km for term in terms)
                exceedance = TabledExceedance(
                    gmm_class, imts, levels_g, [term.kinds for term in terms], deepest_km
                )
            for term in terms:
                term.prepare(exceedance, self._shape)
            self._terms += terms

    def rates(self, lon: Floats, lat: Floats) -> Floats:
        """Annual rates, indexed by site, measure and level."""
        frames = local_frames(lon, lat)
        rates = np.zeros((len(frames), *self._shape))
        for start in range(0, len(frames), _SITES_AT_ONCE):
            some = slice(start, start + _SITES_AT_ONCE)
            for term in self._terms:
                term.add(frames[some], rates[some])
        return rates
