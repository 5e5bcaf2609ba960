"""One site's ruptures, listed once: their hazard curves, and what each adds to the rate of exceeding a level."""

import copy
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from weakref import WeakKeyDictionary

import numpy as np
from threadpoolctl import threadpool_limits

from geohaz.core.arrays import Floats
from geohaz.core.measures import Imt
from geohaz.core.sphere import local_frames
from geohaz.gmm.base import Ground
from geohaz.hazard.curves import level_at
from geohaz.hazard.exceedance import Keep
from geohaz.hazard.groups import Groups
from geohaz.hazard.predictions import Predictor, merged, merges
from geohaz.hazard.rupture_lists import (
    Clustered,
    Contributions,
    Independent,
    RuptureList,
    Weigher,
    listings_of,
)
from geohaz.model.ground_motion import GmmClass

LEVEL_RANGE = (1e-6, 100.0)  # in g, or times the scale of another kind of measure
# The latest site's lists, which serve it on any ground.
_LATEST: WeakKeyDictionary[Groups, tuple[tuple[float, float], dict[GmmClass, Independent]]]
_LATEST = WeakKeyDictionary()


class SiteRuptures:
    """The ruptures of some groups, as seen from one site on one ground."""

    def __init__(self, groups: Groups, lon: float, lat: float, ground: Ground) -> None:
        self._groups, frame = groups, local_frames([lon], [lat])[0]
        self._lists: list[RuptureList] = []
        place, independent = _LATEST.get(groups, (None, {}))
        if place != (lon, lat):
            independent, repeats = {}, Keep.BRANCHES in groups.keep
            sums_only = repeats and Keep.PLACES not in groups.keep
            for gmm_class, of_class in groups.by_class.items():
                unclustered = [group for group in of_class if not group.clusters]
                if listings := list(listings_of(unclustered, frame, ground, sums_only)):
                    independent[gmm_class] = Independent(gmm_class, listings, ground, repeats)
            _LATEST[groups] = (lon, lat), independent
        for gmm_class, of_class in groups.by_class.items():
            if gmm_class in independent:
                self._lists.append(independent[gmm_class].on(ground))
            for group in of_class:
                if group.clusters:
                    self._lists += [
                        Clustered(group, seen) for seen in group.clusters.seen_from(frame[None], ground)
                    ]
        self.in_range = bool(self._lists)
        self.merges = any(merges(ruptures.gmm_class) for ruptures in self._lists)

    def rates(self, levels: Floats) -> Floats:
        """Of groups that keep branches apart: rates by column, measure and level, as the engine gives them."""
        imts = self._groups.imts
        ln_levels = np.log(np.broadcast_to(levels, (len(imts), np.shape(levels)[-1])), order="C")
        rates = np.zeros((self._groups.columns, *ln_levels.shape))
        with threadpool_limits(1):  # the products are small, and threads would only wait for each other
            for ruptures in self._lists:
                predictor = Predictor(ruptures.gmm_class, imts, self._groups.components[ruptures.gmm_class])
                ruptures.add_by_branch(predictor, ln_levels, rates)
        return rates

    def curve(self, imt: Imt, levels: Floats) -> Floats:
        """The mean hazard curve, at ascending levels."""
        total = np.zeros(len(levels))
        for ruptures in self._lists:
            for prediction in ruptures.predictions(imt):
                total += prediction.weight * ruptures.curve(prediction, np.log(levels))
        return total

    def curves(self, imts: Sequence[Imt], levels: Floats) -> Floats:
        """The mean curves by measure and level, pooled as the engine's are. For many levels it is the quicker."""
        rates = np.zeros((len(imts), len(levels)))
        for ruptures in self._lists:
            ruptures.add_curves(imts, levels, rates)
        return rates

    def level(self, imt: Imt, annual_rate: float) -> float:
        """The level that is exceeded at this rate; NaN if it is outside `LEVEL_RANGE`."""
        has_steps = any(ruptures.gmm_class.has_steps for ruptures in self._lists)
        widest = low, high = tuple(end * imt.kind.scale for end in LEVEL_RANGE)
        while True:
            levels = np.geomspace(low, high, 9)
            rates = self.curve(imt, levels)
            reached = int((rates >= annual_rate).sum())
            if (low, high) == widest and reached in (0, len(rates)):
                return math.nan
            reached = min(max(reached, 1), len(rates) - 1)
            low, high = float(levels[reached - 1]), float(levels[reached])
            if high / low < 1.0002:
                return low
            if not has_steps and high / low < 1.1 and rates[reached] > annual_rate / 3:
                level = float(level_at(levels, rates, annual_rate)[0])
                return low if math.isnan(level) else level

    def contributions(
        self, imt: Imt, level: float, epsilon_edges: Floats, weigh: Weigher | None = None, merge: bool = False
    ) -> Contributions:
        """`epsilon_edges` run from -inf to inf. Those of merged models are scaled to sum to the true rate."""
        merge = merge and self.merges
        lists = [ruptures.contributions(imt, level, epsilon_edges, weigh, merge) for ruptures in self._lists]
        scale = 1.0
        if merge:
            total = sum(part.rates.sum() for part in lists)
            if not total:  # only the highest components reach the level
                return self.contributions(imt, level, epsilon_edges)
            scale = self.curve(imt, np.array([level]))[0] / total

        def joined(name: str, *shape: int) -> Floats:
            return np.concatenate([np.zeros((0, *shape)), *(getattr(part, name) for part in lists)])

        return Contributions(
            mag=joined("mag"),
            distance_km=joined("distance_km"),
            near_km=joined("near_km"),
            far_km=joined("far_km"),
            by_epsilon=scale * joined("by_epsilon", len(epsilon_edges) - 1),
            epsilon_sum=scale * joined("epsilon_sum"),
            parts=[(part, scale * rates) for listed in lists for part, rates in listed.parts],
        )

    def leading(self, levels: Mapping[Imt, float], lost_share: float) -> "SiteRuptures":
        """A copy without the faintest ruptures, which at each of these levels add up to no more than this share."""
        ends = np.cumsum([len(ruptures.scenarios.mag) for ruptures in self._lists])
        is_kept = np.zeros(ends[-1], bool)
        for imt, level in levels.items():
            rates = np.concatenate([ruptures.rates_at(imt, level) for ruptures in self._lists])
            rising = np.sort(rates)
            is_kept |= rates >= rising[np.searchsorted(np.cumsum(rising), lost_share * rates.sum())]
        other = copy.copy(self)
        masks = zip(self._lists, np.split(is_kept, ends[:-1]), strict=True)
        other._lists = [ruptures.only(mask) for ruptures, mask in masks if mask.any()]
        return other

    def source_motions(
        self, imt: Imt, level: float, sigmas: float, merge: bool = True
    ) -> dict[str, tuple[float, float]]:
        """By source that exceeds a level: its rate of doing so, and its motion at `sigmas` above the median.

        That motion is the geometric mean over its ruptures and models, each weighted by its part in that rate.
        As in nshmp-haz's deaggregation, a class's added epistemic branches are left out.
        """
        sums: dict[str, Floats] = defaultdict(lambda: np.zeros(2))
        for ruptures in self._lists:
            predictions = Predictor(ruptures.gmm_class, [imt]).unshifted(ruptures.scenarios)
            by_part = np.zeros((len(ruptures.parts), 2))
            for whole, components in (
                merged(predictions) if merge else ((each, [each]) for each in predictions)
            ):
                ln_motion = np.minimum(whole.capped_ln_median + sigmas * whole.sigma, whole.cuts.ln_ceiling)
                by_part += ruptures.by_part(whole, components, np.log([level]), ln_motion)
            for part in np.flatnonzero(by_part[:, 0]).tolist():
                sums[ruptures.parts[part].source] += by_part[part]
        motions = {
            name: (float(rate), math.exp(total / rate)) for name, (rate, total) in sums.items() if rate > 0
        }
        return motions if motions or not merge else self.source_motions(imt, level, sigmas, merge=False)
