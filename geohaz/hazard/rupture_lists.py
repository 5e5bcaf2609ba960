"""The ruptures that one site sees, in lists that share their ground-motion models."""

import copy
import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from geohaz.core.arrays import Bools, Floats, Ints
from geohaz.core.measures import Imt
from geohaz.gmm.base import COLUMNS, Ground, Scenarios
from geohaz.hazard.batches import BATCH, RATE
from geohaz.hazard.exceedance import NODES_PER_ROOT_KM, Exceedance, Keep
from geohaz.hazard.groups import Group, Weighted
from geohaz.hazard.predictions import DIRECT, Prediction, Predictor, merged
from geohaz.hazard.ruptures.clusters import Episodes
from geohaz.hazard.terms import Rings, Term
from geohaz.model.ground_motion import GmmClass

Weigher: TypeAlias = Callable[[Group, Prediction], float]
"""The weight of one ground-motion component in one group, in place of `Prediction.weight`."""
_MAG, _RJB, _RRUP, _RAKE = map(COLUMNS.index, ("mag", "rjb_km", "rrup_km", "rake_deg"))
_SCENARIOS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Part:
    """Some variants of a source, as seen from the site. What they contribute is kept in slots.

    `slots_km` is the distance of each slot: an Rjb, or the epicentral distance of a node of `rings` that has a rate.
    """

    group: Group
    source: str
    variants: Sequence[Weighted]
    slots_km: Floats
    rings: Rings | None = None


@dataclass(frozen=True, eq=False)
class Contributions:
    """Annual rates of exceeding one level, by rupture. One that stands for a ring spans `near_km` to `far_km`."""

    mag: Floats
    distance_km: Floats
    near_km: Floats
    far_km: Floats
    by_epsilon: Floats  # by rupture and epsilon bin
    epsilon_sum: Floats  # rate × epsilon; NaN with no scatter
    parts: Sequence[tuple[Part, Floats]]  # with the rate of each slot

    @property
    def rates(self) -> Floats:
        return np.asarray(self.by_epsilon.sum(axis=1))

    @property
    def sources(self) -> dict[str, float]:
        rates: dict[str, float] = defaultdict(float)
        for part, slot_rates in self.parts:
            rates[part.source] += float(slot_rates.sum())
        return dict(rates)


class RuptureList(ABC):
    """Scenarios that share their ground-motion models. Their rates are kept by slot, for each part in turn."""

    gmm_class: GmmClass
    parts: list[Part]
    scenarios: Scenarios
    ring_root_km: Floats  # the width, in √km, of the ring that each scenario stands for
    _latest: tuple[Imt, list[Prediction]] | None = None

    @abstractmethod
    def curve(self, prediction: Prediction, ln_levels: Floats) -> Floats:
        """The rate by level, if this component were true."""

    @abstractmethod
    def add_by_branch(self, predictor: Predictor, ln_levels: Floats, rates: Floats) -> None:
        """Add to `rates[column, measure, level]`."""

    @abstractmethod
    def shared(
        self, whole: Prediction, components: list[Prediction], ln_level: Floats, weigh: Weigher | None
    ) -> tuple[Floats, Floats]:
        """The weighted rates by scenario and by slot, of a prediction that stands for these components."""

    @abstractmethod
    def by_part(
        self, whole: Prediction, components: list[Prediction], ln_level: Floats, values: Floats
    ) -> Floats:
        """By part: the rate as `shared` gives it, and the sum of that rate times a value of each scenario."""

    def only(self, is_kept: Bools) -> "RuptureList":
        """A list that has at least these of its scenarios."""
        return self

    def rates_at(self, imt: Imt, level: float) -> Floats:
        """By scenario: its part in exceeding a level, with no added epistemic branches."""
        predictions = Predictor(self.gmm_class, [imt]).unshifted(self.scenarios)
        return np.asarray(sum(self.shared(each, [each], np.log([level]), None)[0] for each in predictions))

    def add_curves(self, imts: Sequence[Imt], levels: Floats, rates: Floats) -> None:
        """Add the mean to `rates[measure, level]`."""
        for prediction in Predictor(self.gmm_class, imts)(self.scenarios):
            rates[prediction.measure] += prediction.weight * self.curve(prediction, np.log(levels))

    def predictions(self, imt: Imt) -> list[Prediction]:
        if (latest := self._latest) is None or latest[0] != imt:
            latest = self._latest = imt, list(Predictor(self.gmm_class, [imt])(self.scenarios))
        return latest[1]

    def contributions(
        self, imt: Imt, level: float, edges: Floats, weigh: Weigher | None, merge: bool
    ) -> Contributions:
        slot_ends, scenarios = np.cumsum([len(part.slots_km) for part in self.parts]), self.scenarios
        count, by_slot = len(scenarios.mag), np.zeros(slot_ends[-1])
        by_epsilon, epsilon_sum = np.zeros((count, len(edges) - 1)), np.zeros(count)
        predictions = self.predictions(imt)
        for whole, components in merged(predictions) if merge else ((each, [each]) for each in predictions):
            rates, slot_rates = self.shared(whole, components, np.log([level]), weigh)
            by_slot += slot_rates
            live = np.flatnonzero(rates)
            sigma = np.where(whole.sigma[live] > 0, whole.sigma[live], np.nan)
            epsilon = (math.log(level) - whole.capped_ln_median[live]) / sigma
            by_epsilon[live, np.searchsorted(edges, np.nan_to_num(epsilon), "right") - 1] += rates[live]
            epsilon_sum[live] += rates[live] * epsilon
        live = np.flatnonzero(by_epsilon.any(axis=1))
        rjb_km, rrup_km, half_ring = (
            scenarios.rjb_km[live],
            scenarios.rrup_km[live],
            self.ring_root_km[live] / 2,
        )
        near_km, far_km = (
            np.sqrt(np.maximum(rrup_km**2 - rjb_km**2 + np.maximum(np.sqrt(rjb_km) + side, 0) ** 4, 0))
            for side in (-half_ring, half_ring)
        )
        return Contributions(
            mag=scenarios.mag[live],
            distance_km=rrup_km,
            near_km=near_km,
            far_km=far_km,
            by_epsilon=by_epsilon[live],
            epsilon_sum=epsilon_sum[live],
            parts=list(zip(self.parts, np.split(by_slot, slot_ends[:-1]), strict=True)),
        )


@dataclass(frozen=True, eq=False)
class _Listing:
    """The ruptures of one term: their `COLUMNS`, annual rates and slots."""

    part: Part
    columns: Floats
    rates: Floats
    slot: Ints
    table_nodes: int


def listings_of(
    groups: Sequence[Group], frame: Floats, ground: Ground, sums_only: bool
) -> Iterator[_Listing]:
    """With `sums_only` the ruptures are the engine's own, which may be too coarse to deaggregate."""
    for group in groups:
        for term in group.terms:
            if term.members:
                yield from _by_member(group, term, frame, ground)
                continue
            as_engine = sums_only and not term.footprint_rows
            rings, batches = (None, term.ruptures(frame[None])) if as_engine else term.listed(frame)
            copies = [
                (
                    batch.scenarios(ground).array(),
                    *(row[: batch.count].copy() for row in (batch.values[RATE], batch.site)),
                )
                for batch in batches
            ]
            if not copies:
                continue
            columns, rates, slot = (np.concatenate(arrays, axis=-1) for arrays in zip(*copies, strict=True))
            if rings:
                slots_km = (np.nonzero(rings.rates)[1] / rings.per_root_km) ** 2
            else:
                slots_km, slot = np.unique(np.round(columns[_RJB]), return_inverse=True)
            yield _Listing(
                Part(group, group.names[0], group.variants, slots_km, rings),
                columns,
                rates,
                slot,
                term.table_nodes,
            )


def _by_member(group: Group, term: Term, frame: Floats, ground: Ground) -> Iterator[_Listing]:
    """A listing for each part of a system that is the nearest part of some rupture."""
    for _, batch in term.by_member(frame[None]):
        columns, rates = batch.scenarios(ground).array(), batch.values[RATE, : batch.count]
        members, starts = np.unique(batch.site[: batch.count], return_index=True)
        for member, span in zip(members, map(slice, starts, [*starts[1:], batch.count]), strict=True):
            slots_km, slot = np.unique(np.round(columns[_RJB, span]), return_inverse=True)
            part = Part(group, *group.by_geometry[term.members[member]], slots_km)
            yield _Listing(part, columns[:, span], rates[span], slot, term.table_nodes)


class Independent(RuptureList):
    """Ruptures that add. Those that the ground-motion models can hardly tell apart are pooled into one scenario."""

    def __init__(self, gmm_class: GmmClass, listings: list[_Listing], ground: Ground, repeats: bool) -> None:
        """With `repeats`, many of the listings hold the same ruptures at other rates."""
        self.gmm_class, self.parts = gmm_class, [listing.part for listing in listings]
        columns = np.hstack([listing.columns for listing in listings])
        rates = np.hstack([listing.rates for listing in listings])
        part = np.repeat(np.arange(len(listings)), [len(listing.rates) for listing in listings])
        ring_root_km = np.array([1 / each.rings.per_root_km if each.rings else 0 for each in self.parts])[
            part
        ]
        table_nodes = np.array([listing.table_nodes for listing in listings])[part]
        table = np.vstack([columns, ring_root_km, table_nodes])
        scenario: Ints = np.arange(len(rates))
        if not (gmm_class.needs_geometry or gmm_class.has_steps):
            # Rings are pooled together. Each fault keeps its own pools, so that its distances stay true.
            scenario = _pools(columns, np.where(ring_root_km > 0, -table_nodes, part))
            share = (rates + 1e-300) / np.bincount(scenario, rates + 1e-300)[scenario]
            table = np.array([np.round(np.bincount(scenario, share * row), 9) for row in table])
        if repeats:
            table, scenario = _distinct(table, scenario)
        self.scenarios, (self.ring_root_km, self._table_nodes) = (
            Scenarios.of_array(table[:-2], ground),
            table[-2:],
        )
        slot_counts = [len(each.slots_km) for each in self.parts]
        slot = np.cumsum([0, *slot_counts])[part] + np.hstack([listing.slot for listing in listings])
        self._part_of_slot = np.repeat(np.arange(len(listings)), slot_counts)
        self._by_slot = csr_array((rates, (slot, scenario)), shape=(sum(slot_counts), table.shape[1]))
        self._rates: Floats = np.asarray(np.bincount(scenario, rates), float)

    def on(self, ground: Ground) -> "Independent":
        """A copy that shares the geometry."""
        other = copy.copy(self)
        other.scenarios = replace(self.scenarios, ground=ground)
        return other

    def only(self, is_kept: Bools) -> "Independent":
        other, kept = copy.copy(self), np.flatnonzero(is_kept)
        other.scenarios = Scenarios.of_array(self.scenarios.array()[:, kept], self.scenarios.ground)
        other.ring_root_km, other._table_nodes = self.ring_root_km[kept], self._table_nodes[kept]
        other._by_slot, other._rates, other._latest = self._by_slot[:, kept], self._rates[kept], None
        return other

    def rates_at(self, imt: Imt, level: float) -> Floats:
        chances = np.zeros((1, len(self._rates)), np.float32)
        for prediction in Predictor(self.gmm_class, [imt]).unshifted(self.scenarios):
            prediction.add(np.log([level]), chances, prediction.weight)
        return np.asarray(self._rates * chances[0])

    def add_curves(self, imts: Sequence[Imt], levels: Floats, rates: Floats) -> None:
        ground, table = self.scenarios.ground, self.scenarios.array()
        exceedance = Exceedance(
            self.gmm_class, imts, np.tile(levels, (len(imts), 1)), ground, 0, Keep.NOTHING
        )
        parts = (slice(start, start + 2 * BATCH) for start in range(0, len(self._rates), 2 * BATCH))
        exceedance.add_at_one_site(
            ((Scenarios.of_array(table[:, part], ground), self._rates[part]) for part in parts), rates
        )

    def curve(self, prediction: Prediction, ln_levels: Floats) -> Floats:
        return np.asarray(np.einsum("ls,s->l", prediction.chances(ln_levels), self._rates))

    def add_by_branch(self, predictor: Predictor, ln_levels: Floats, rates: Floats) -> None:
        entries = self._by_slot.tocoo()
        first_column = np.array([part.group.columns[0] for part in self.parts])[self._part_of_slot]
        by_scenario = csr_array((entries.data, (entries.col, first_column[entries.row])))
        for method in predictor.by_method:
            table, by_row = (
                (self.scenarios.array(), by_scenario)
                if method == DIRECT
                else self._on_nodes(method, by_scenario)
            )
            for start in range(0, by_row.shape[0], _SCENARIOS_AT_ONCE):
                some = slice(start, start + _SCENARIOS_AT_ONCE)
                first_columns = np.unique(by_row[some].indices)
                by_group = by_row[some][:, first_columns].toarray().T.astype(np.float32)
                for prediction in predictor(
                    Scenarios.of_array(table[:, some], self.scenarios.ground), method
                ):
                    sums = by_group @ prediction.chances(ln_levels[prediction.measure]).T
                    rates[first_columns + prediction.channel, prediction.measure] += prediction.weight * sums

    def _on_nodes(self, distance: str, by_scenario: csr_array) -> tuple[Floats, csr_array]:
        """The rows of the engine's tables that the scenarios lie between, and their rates spread onto those."""
        scenarios, count = self.scenarios, len(self._table_nodes)
        node, outer = np.divmod(np.sqrt(getattr(scenarios, f"{distance}_km")) * self._table_nodes, 1)
        root_km = np.append(node, node + 1) / np.tile(self._table_nodes, 2)
        sides = np.array([np.tile(scenarios.mag, 2), np.tile(scenarios.rake_deg, 2), root_km])
        (mag, rake_deg, root_km), row = _distinct(sides, np.arange(2 * count))
        spread = csr_array((np.append(1 - outer, outer), (row, np.tile(np.arange(count), 2))))
        return Scenarios.of(mag, root_km**2, root_km**2, rake_deg).array(), spread @ by_scenario

    def shared(
        self, whole: Prediction, components: list[Prediction], ln_level: Floats, weigh: Weigher | None
    ) -> tuple[Floats, Floats]:
        chances = whole.chances(ln_level)[0].astype(float)
        if weigh is None:
            return whole.weight * self._rates * chances, whole.weight * (self._by_slot @ chances)
        weights = np.array([weigh(part.group, whole) for part in self.parts])[self._part_of_slot]
        return (weights @ self._by_slot) * chances, weights * (self._by_slot @ chances)

    def by_part(
        self, whole: Prediction, components: list[Prediction], ln_level: Floats, values: Floats
    ) -> Floats:
        chances = whole.weight * whole.chances(ln_level)[0].astype(float)
        slot_sums = (self._by_slot @ weights for weights in (chances, chances * values))
        return np.transpose([np.bincount(self._part_of_slot, sums, len(self.parts)) for sums in slot_sums])


class Clustered(RuptureList):
    """The members of one group's clusters, with a slot for each variant."""

    def __init__(self, group: Group, episodes: Episodes) -> None:
        self._group, self._episodes = group, episodes
        self.gmm_class, self.scenarios = group.gmm_class, episodes.scenarios
        self.ring_root_km = np.zeros(len(self.scenarios.mag))
        distances_km = episodes.mean_by_variant(self.scenarios.rjb_km)
        self.parts = [
            Part(group, name, [variant], rjb_km)
            for name, variant, rjb_km in zip(group.names, group.variants, distances_km, strict=True)
        ]

    def curve(self, prediction: Prediction, ln_levels: Floats) -> Floats:
        return self._episodes.rates(prediction, ln_levels)[0, :, 0]

    def add_by_branch(self, predictor: Predictor, ln_levels: Floats, rates: Floats) -> None:
        for prediction in predictor(self.scenarios):
            curve = prediction.weight * self.curve(prediction, ln_levels[prediction.measure])
            rates[self._group.columns[prediction.channel], prediction.measure] += curve

    def shared(
        self, whole: Prediction, components: list[Prediction], ln_level: Floats, weigh: Weigher | None
    ) -> tuple[Floats, Floats]:
        if weigh:
            components = [
                replace(component, weight=weigh(self._group, component)) for component in components
            ]
        by_rupture, by_variant = self._episodes.shared(whole, components, ln_level)
        return by_rupture.ravel(), by_variant.ravel()

    def by_part(
        self, whole: Prediction, components: list[Prediction], ln_level: Floats, values: Floats
    ) -> Floats:
        rates, chances = self.shared(whole, components, ln_level, None)[1], whole.chances(ln_level)[0]
        total, weighted = (
            self._episodes.mean_by_variant(each).ravel() for each in (chances, chances * values)
        )
        return np.column_stack([rates, rates * weighted / np.maximum(total, 1e-300)])


def _pools(columns: Floats, pool: Ints) -> Ints:
    """One number for the ruptures of a pool that have one magnitude and rake, and lie between the same table nodes."""
    key = pool.astype(np.int64)
    for row in (_MAG, _RAKE):
        distinct, index = np.unique(columns[row], return_inverse=True)
        key = key * len(distinct) + index
    for row in (_RJB, _RRUP):
        node = (np.sqrt(columns[row]) * NODES_PER_ROOT_KM + 1e-6).astype(np.int64)
        key = key * (node.max() + 1) + node
    return np.asarray(np.unique(key, return_inverse=True)[1])


def _distinct(table: Floats, index: Ints) -> tuple[Floats, Ints]:
    """The table without its repeated columns, in order of magnitude, and the same indices into that."""
    rounded = np.round(table, 6)
    order = np.lexsort(rounded[::-1])
    is_first = np.append(True, np.diff(rounded[:, order]).any(axis=0))
    number = np.empty(len(order), int)
    number[order] = np.cumsum(is_first) - 1
    return table[:, order[is_first]], number[index]
