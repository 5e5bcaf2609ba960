"""From ruptures to rates of exceedance: directly, or through tables by magnitude and distance."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from enum import Flag, auto
from functools import cache
from itertools import groupby, product
from operator import attrgetter
from typing import TypeAlias

import numpy as np

from geohaz.core.arrays import Floats, Ints
from geohaz.core.limits import TABLE_BYTES
from geohaz.core.measures import Imt
from geohaz.gmm.adjusted import Shifts
from geohaz.gmm.base import Ground, Scenarios
from geohaz.hazard.batches import RATE, RJB, RRUP, Kinds, Ruptures
from geohaz.hazard.pools import Pools, shift_places
from geohaz.hazard.predictions import DIRECT, Prediction, Predictor, component_weights
from geohaz.hazard.tables import Rows, Table
from geohaz.model.ground_motion import GmmClass

NODES_PER_ROOT_KM = 32  # table rows are even in √distance: 0.2 km apart at 10 km, 0.6 km at 100 km

_SHARED_MAG_STEP = 0.05
_DISTANCE_ROW = {"rjb": RJB, "rrup": RRUP}
_METHOD = {row: method for method, row in _DISTANCE_ROW.items()}


RuptureAdder: TypeAlias = Callable[[Ruptures | Iterable[Ruptures], Floats], None]
"""Adds to `rates[site, channel, measure, level]`. Batches that divide a site's ruptures go in one call."""


class Keep(Flag):
    """What the hazard sum keeps apart."""

    NOTHING = 0
    SOURCES = auto()
    PLACES = auto()  # a source's alternative locations, which a site's list of ruptures needs for its map
    BRANCHES = auto()  # paths through the source tree, and ground-motion components
    MOMENTS = auto()  # the rate weighted by magnitude and by Rrup, with models merged as in a deaggregation


class Exceedance:
    """A class's ground-motion models, at some measures and levels, on one ground.

    Those that use one distance are tabulated by magnitude and distance, unless their curves have steps.
    Rates have a channel for each component with `Keep.BRANCHES`, three with `Keep.MOMENTS`, and otherwise one.
    """

    def __init__(
        self,
        gmm_class: GmmClass,
        imts: Sequence[Imt],
        levels: Floats,
        ground: Ground,
        farthest_km: float,
        keep: Keep,
    ) -> None:
        apart = component_weights(gmm_class, imts, ground) if Keep.BRANCHES in keep else None
        self.predictor = Predictor(gmm_class, imts, apart, merge=Keep.MOMENTS in keep)
        self.ground, self.ln_levels, self.keep, self._farthest_km = ground, np.log(levels), keep, farthest_km
        self._chance_shape = (len(apart) if apart else 1, *levels.shape)
        self.shape = (3, *levels.shape) if Keep.MOMENTS in keep else self._chance_shape
        self._row_length = math.prod(self._chance_shape)
        self._tabled = [method for method in _DISTANCE_ROW if method in self.predictor.by_method]
        self._same_rake: dict[float, float] = {}
        self._rake_by_answer: dict[bytes, float] = {}
        self._rows = Rows(self._row_length)
        self.footprint_bytes = 0  # of what terms have computed with it, and keep

    @property
    def has_tables(self) -> bool:
        return bool(self._tabled)

    @property
    def kept_bytes(self) -> int:
        return self.footprint_bytes + self._rows.values.nbytes

    def adder(self, kinds: Kinds, per_root_km: int = NODES_PER_ROOT_KM) -> RuptureAdder:
        """A function that adds up ruptures. Those of other kinds than these have no tables, and run directly."""

        @cache
        def tabled() -> tuple[Table, list[tuple[Ints, Floats | None]]]:
            """Made when the first rupture is in range."""
            distinct, shares = self._tabled_kinds(kinds, per_root_km)
            nodes = int(math.sqrt(self._farthest_km) * per_root_km) + 3
            distances = [_DISTANCE_ROW[method] for method in self._tabled]
            return Table(self._rows, distinct, nodes, per_root_km, distances, self._chances), shares

        def add(batches: Ruptures | Iterable[Ruptures], rates: Floats) -> None:
            sums = rates.reshape(len(rates), -1, self._row_length)
            pools: dict[Hashable, Pools] = {}
            for ruptures in [batches] if isinstance(batches, Ruptures) else batches:
                if not (count := ruptures.count):
                    continue
                site, kind, values = ruptures.site[:count], ruptures.kind[:count], ruptures.values[:, :count]
                weights, has_tables = [values[RATE]], bool(self._tabled) and ruptures.kinds is kinds
                if Keep.MOMENTS in self.keep:
                    weights += [values[RATE] * ruptures.kinds.mag[kind], values[RATE] * values[RRUP]]
                if has_tables:
                    table, shares = tabled()
                    for (channel, weight), (index, share) in product(enumerate(weights), shares):
                        table.add(
                            ruptures, index, weight if share is None else weight * share[kind], sums, channel
                        )
                if not has_tables or DIRECT in self.predictor.by_method:
                    scenarios, method = ruptures.scenarios(self.ground), DIRECT if has_tables else None
                    self._add_direct(site.astype(np.int32), scenarios, method, weights, pools, sums)
            for pool in pools.values():
                pool.close()

        return add

    def add_at_one_site(self, parts: Iterable[tuple[Scenarios, Floats]], rates: Floats) -> None:
        """Add scenarios with their annual rates to `rates[measure, level]`, through no tables."""
        pools: dict[Hashable, Pools] = {}
        for scenarios, weight in parts:
            self._add_direct(np.zeros(len(weight), np.int32), scenarios, None, [weight], pools, rates[None])
        for pool in pools.values():
            pool.close()

    def _add_direct(
        self,
        site: Ints,
        scenarios: Scenarios,
        method: str | None,
        weights: list[Floats],
        pools: dict[Hashable, Pools],
        sums: Floats,
    ) -> None:
        """Run the models of one method, or all, on every rupture. `pools` are made as they are needed."""
        sums, has_steps = sums.reshape(len(sums), -1, *self._chance_shape), self.predictor.gmm_class.has_steps
        places: dict[Shifts | None, Ints] = {None: np.zeros(len(site), np.int32)}
        for measure, predictions in groupby(
            self.predictor.unshifted(scenarios, method), attrgetter("measure")
        ):
            alike: dict[tuple[int, Shifts | None], list[Prediction]] = defaultdict(list)
            for prediction in predictions:
                alike[prediction.channel, prediction.shifts].append(prediction)
            for (channel, shifts), listed in alike.items():
                if shifts and shifts not in places:
                    places[shifts] = shift_places(shifts, scenarios)
                for moment, weight in enumerate(weights):
                    if (key := (moment, channel, measure, shifts)) not in pools:
                        total = sums[:, moment, channel, measure]
                        pools[key] = Pools(listed[0], self.ln_levels[measure], total, has_steps)
                    pools[key].add(site, weight, places[shifts], listed)

    def _tabled_kinds(
        self, kinds: Kinds, per_root_km: int
    ) -> tuple[Floats, list[tuple[Ints, Floats | None]]]:
        """The (magnitude, rake) pairs that get a table, and which of them each kind takes, with what share.

        When every magnitude cannot have its own, each is shared between the two nearest of an even ladder.
        """
        rakes = self._telling_rakes(kinds.rake_deg)
        distinct, index = np.unique(np.column_stack([kinds.mag, rakes]), axis=0, return_inverse=True)
        if 4 * len(distinct) * math.sqrt(self._farthest_km) * per_root_km * self._row_length <= TABLE_BYTES:
            return distinct, [(index.ravel(), None)]
        below, share = np.divmod(np.round(kinds.mag / _SHARED_MAG_STEP, 6), 1)
        mags = np.round(np.concatenate([below, below + (share > 0)]) * _SHARED_MAG_STEP, 6)
        ladder, sides = np.unique(np.column_stack([mags, np.tile(rakes, 2)]), axis=0, return_inverse=True)
        if len(ladder) >= len(distinct):
            return distinct, [(index.ravel(), None)]
        return ladder, list(zip(sides.reshape(2, -1), (1 - share, share), strict=True))

    def _telling_rakes(self, rake_deg: Floats) -> Floats:
        """Each rake replaced by the first that the tabulated models cannot tell from it."""
        rakes, index = np.unique(rake_deg, return_inverse=True)
        if self._tabled and (new := [rake for rake in rakes.tolist() if rake not in self._same_rake]):
            scenarios = Scenarios.of([5.2, 7.1], [8.0, 60.0], [9.0, 61.0], np.c_[new], self.ground).as_trial()
            answers = [
                (prediction.ln_median, prediction.sigma)
                for method in self._tabled
                for prediction in self.predictor(scenarios, method)
            ]
            for rake, answer in zip(new, np.reshape(answers, (-1, len(new), 2)).swapaxes(0, 1), strict=True):
                self._same_rake[rake] = self._rake_by_answer.setdefault(answer.round(10).tobytes(), rake)
        return np.array([self._same_rake.get(rake, rake) for rake in rakes.tolist()])[index]

    def _chances(self, distance: int, mag: Floats, rake_deg: Floats, distance_km: Floats) -> Floats:
        """The weighted chances of the models that read one distance: by channel, measure and level; and by scenario."""
        scenarios = Scenarios.of(mag, distance_km, distance_km, rake_deg, self.ground)
        chances = np.zeros((*self._chance_shape, len(scenarios.mag)), np.float32)
        for prediction in self.predictor(scenarios, _METHOD[distance]):
            measure = prediction.measure
            prediction.add(self.ln_levels[measure], chances[prediction.channel, measure], prediction.weight)
        return chances.reshape(self._row_length, -1)
