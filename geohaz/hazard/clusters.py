"""Clusters: faults that all break in one episode, which counts once however many of its shocks exceed a level."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from geohaz.arrays import Floats, Ints
from geohaz.hazard.compiled import kernel
from geohaz.hazard.exceedance import Exceedance, Prediction, sum_rows
from geohaz.hazard.floating import FloatingRuptures
from geohaz.hazard.ruptures import RATE, Ruptures
from geohaz.hazard.terms import Adder, Term
from geohaz.model.faults import Fault
from geohaz.model.ground_motion import GmmClass
from geohaz.model.recurrence import Recurrence
from geohaz.model.sources import Variant
from geohaz.sphere import HALF_WAY_ROUND_KM

_RUPTURES_AT_ONCE = 20_000


class ClusterTerm(Term):
    """For each ground-motion branch, rate × (1 - Π(1 - P)), where P is a member's chance of exceedance.

    A cluster counts whole where any of its members is in range. Members that are alike are computed once.
    """

    def __init__(self, variants: Sequence[tuple[float, Variant]], gmm_class: GmmClass) -> None:
        members: dict[object, tuple[int, Fault, Recurrence]] = {}
        episodes: dict[object, list[int]] = defaultdict(list)
        episode_rates: dict[object, float] = {}
        for weight, variant in variants:
            fault, recurrence = variant.geometry, variant.recurrence
            assert isinstance(fault, Fault)
            shape = Recurrence(recurrence.mags, recurrence.rates_per_yr / recurrence.rate_per_yr)
            key = (fault, *shape.mags, *np.round(shape.rates_per_yr, 9))
            episode = (variant.cluster, variant.path.key)
            episodes[episode].append(members.setdefault(key, (len(members), fault, shape))[0])
            episode_rates[episode] = weight * recurrence.rate_per_yr
        rates: dict[tuple[int, ...], float] = defaultdict(float)
        for name, held in episodes.items():
            rates[tuple(sorted(held))] += episode_rates[name]
        self._members = np.concatenate([np.array(held) for held in rates])
        self._ends, self._rates = np.cumsum([0, *map(len, rates)]), np.array(list(rates.values()))
        self._count = len(members)
        faults = [(fault, shape) for _, fault, shape in members.values()]
        self._near = FloatingRuptures(faults, gmm_class)
        self._all = FloatingRuptures(faults, replace(gmm_class, max_distance_km=HALF_WAY_ROUND_KM))
        self.kinds, self.deepest_km = self._all.kinds, self._all.deepest_km

    def ruptures(self, frames: Floats) -> Iterator[Ruptures]:
        """The members' ruptures, whose "rate" is the chance of each, given that its member breaks."""
        return self._all.seen_from(np.ascontiguousarray(frames[:, 0]), together=True)

    def prepare(self, exceedance: Exceedance) -> Adder:
        step = max(1, _RUPTURES_AT_ONCE // self._all.most_a_site)

        def add(frames: Floats, rates: Floats) -> None:
            episode_rates = self.episode_rates(frames)
            reached = np.flatnonzero(episode_rates.any(axis=1))
            for start in range(0, len(reached), step):
                sites = reached[start : start + step]
                total = np.zeros((len(exceedance.imts), len(sites), rates.shape[-1]))
                (batch,) = self.ruptures(frames[sites])
                for one in exceedance.predictions(batch.scenarios(exceedance.ground)):
                    chances = self.member_chances(batch, one, exceedance.ln_levels[one.imt_index])
                    self.combine(chances, one.weight * episode_rates[sites], total[one.imt_index])
                rates[sites] += total.swapaxes(0, 1)

        return add

    def episode_rates(self, frames: Floats) -> Floats:
        """Annual rates by site and cluster: zero where no member is in range."""
        near = np.zeros((len(frames), self._count), bool)
        for batch in self._near.seen_from(np.ascontiguousarray(frames[:, 0])):
            near[batch.site[: batch.count], self._near.fault_of_kind[batch.kind[: batch.count]]] = True
        return np.asarray(
            np.logical_or.reduceat(near[:, self._members], self._ends[:-1], axis=1) * self._rates
        )

    def member_chances(self, batch: Ruptures, prediction: Prediction, ln_levels: Floats) -> Floats:
        """The chance of exceedance by site, member and level."""
        site, kind = batch.site[: batch.count], batch.kind[: batch.count]
        chances = np.zeros(((site[-1] + 1) * self._count, len(ln_levels)))
        each = np.zeros((len(ln_levels), batch.count), np.float32)
        prediction.add(ln_levels, each, 1.0)
        sum_rows(
            site * self._count + self._all.fault_of_kind[kind],
            batch.values[RATE, : batch.count],
            each,
            chances,
        )
        return chances.reshape(-1, self._count, len(ln_levels))

    def combine(self, chances: Floats, episode_rates: Floats, rates: Floats) -> None:
        """Add the clusters' rates of exceedance to `rates[site, level]`."""
        _combine(chances, self._members, self._ends, episode_rates, rates)


@kernel
def _combine(chances: Floats, members: Ints, ends: Ints, episode_rates: Floats, rates: Floats) -> None:
    levels = chances.shape[2]
    either = np.empty(levels)
    for i in range(len(chances)):
        for cluster in range(len(ends) - 1):
            for k in range(levels):
                either[k] = 0.0
            for j in range(ends[cluster], ends[cluster + 1]):
                own = chances[i, members[j]]
                for k in range(levels):
                    either[k] += own[k] * (1 - either[k])
            rate, out = episode_rates[i, cluster], rates[i]
            for k in range(levels):
                out[k] += rate * either[k]
