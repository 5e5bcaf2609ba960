"""From ruptures to rates of exceedance: directly, or through tables by magnitude and distance."""

import math
from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from geohaz.arrays import Floats, Ints
from geohaz.gmm.base import Scenarios
from geohaz.hazard.compiled import kernel
from geohaz.hazard.ruptures import RATE, RJB, RRUP, Kinds, Ruptures
from geohaz.imt import Imt
from geohaz.model.ground_motion import GmmBranch, GmmClass

NODES_PER_ROOT_KM = 32  # table rows are even in √distance: 0.2 km apart at 10 km, 0.6 km at 100 km

# The normal upper tail, tabulated: linear interpolation is within 2e-5 of it out to six sigmas.
_Z_MAX, _PER_Z = 10, 512
_TAIL = np.array(
    [0.5 * math.erfc((i / _PER_Z - _Z_MAX) / math.sqrt(2)) for i in range(2 * _Z_MAX * _PER_Z + 2)]
)
_DISTANCE_ROW = {"rjb": RJB, "rrup": RRUP}


class Exceedance(Protocol):
    def add(self, ruptures: Ruptures, rates: Floats) -> None:
        """Add the ruptures' annual rates of exceedance to `rates[site, imt, level]`."""


class DirectExceedance:
    """Runs each ground-motion model on every rupture."""

    def __init__(
        self, gmm_class: GmmClass, branches: Sequence[GmmBranch], imts: Sequence[Imt], levels_g: Floats
    ) -> None:
        self._truncation, self._branches, self._imts = gmm_class.truncation, branches, imts
        self._ln_levels = np.log(levels_g)

    def add(self, ruptures: Ruptures, rates: Floats) -> None:
        count = ruptures.count
        self.add_scenarios(ruptures.scenarios(), ruptures.site[:count], ruptures.values[RATE, :count], rates)

    def add_scenarios(self, scenarios: Scenarios, row: Ints, rate: Floats, rates: Floats) -> None:
        upper = self._truncation.sigmas
        lower = -upper if self._truncation.tails == "both" else -math.inf
        for m, imt in enumerate(self._imts):
            limit = self._truncation.limit(imt)
            cuts = (math.log(limit.median_g), math.log(limit.ceiling_g), float(lower), float(upper))
            for branch in self._branches:
                ln_median, sigma = (np.array(x, float) for x in branch.model.predict(imt, scenarios))
                if branch.sigma_ln is not None or upper == 0:
                    sigma.fill((branch.sigma_ln or 0.0) if upper else 0.0)
                _exceed(
                    row, rate * branch.weight, ln_median, sigma, *cuts, self._ln_levels[m], _TAIL, m, rates
                )


class TabledExceedance:
    """Looks ruptures up in tables, one for each distance that the models use. No model runs per site."""

    def __init__(
        self,
        gmm_class: GmmClass,
        imts: Sequence[Imt],
        levels_g: Floats,
        all_kinds: Iterable[Kinds],
        deepest_km: float,
    ) -> None:
        pairs = {kinds: np.column_stack([kinds.mag, kinds.rake_deg]) for kinds in all_kinds}
        distinct, inverse = np.unique(np.concatenate(list(pairs.values())), axis=0, return_inverse=True)
        ends = np.cumsum([len(pair) for pair in pairs.values()])[:-1]
        self._index = dict(zip(pairs, np.split(inverse.ravel(), ends), strict=True))
        count = int(math.sqrt(gmm_class.max_distance_km + deepest_km) * NODES_PER_ROOT_KM) + 3
        distance_km = (np.arange(count) / NODES_PER_ROOT_KM) ** 2
        rows, ones = np.arange(count, dtype=np.int32), np.ones(count)
        self._tables = {}
        for distance in dict.fromkeys(branch.model.distance for branch in gmm_class.branches):
            branches = [branch for branch in gmm_class.branches if branch.model.distance == distance]
            direct = DirectExceedance(gmm_class, branches, imts, levels_g)
            table = np.empty((len(distinct), count, levels_g.size), np.float32)
            for k, (mag, rake_deg) in enumerate(distinct):
                chance = np.zeros((count, *levels_g.shape))
                direct.add_scenarios(
                    Scenarios.of(mag * ones, distance_km, distance_km, rake_deg * ones), rows, ones, chance
                )
                table[k] = single(chance).reshape(count, -1)
            self._tables[_DISTANCE_ROW[distance]] = table

    def add(self, ruptures: Ruptures, rates: Floats) -> None:
        count, index = ruptures.count, self._index[ruptures.kinds]
        site, kind, rate = ruptures.site[:count], ruptures.kind[:count], ruptures.values[RATE, :count]
        for row, table in self._tables.items():
            _look_up(
                site, kind, index, rate, ruptures.values[row, :count], table, rates.reshape(len(rates), -1)
            )


def single(chance: Floats) -> Floats:
    """Probabilities in single precision, without the tiny ones whose products would slow the processor."""
    return np.where(chance > 1e-20, chance, 0).astype(np.float32)


@kernel
def _upper_tail(z: float, tail: Floats) -> float:
    position = (min(max(z, -_Z_MAX), _Z_MAX) + _Z_MAX) * _PER_Z
    i = int(position)
    value: float = tail[i] + (position - i) * (tail[i + 1] - tail[i])
    return value


@kernel
def _exceed(
    row: Ints,
    rate: Floats,
    ln_median: Floats,
    sigma: Floats,
    ln_cap: float,
    ln_ceiling: float,
    lower: float,
    upper: float,
    ln_levels: Floats,
    tail: Floats,
    imt: int,
    rates: Floats,
) -> None:
    """rates += rate (Q(z) - Q(cut)) / (Q(lower) - Q(cut)), with Q the normal upper tail. Levels ascend."""
    at_lower = _upper_tail(lower, tail)
    for i in range(len(row)):
        mean, out = min(ln_median[i], ln_cap), rates[row[i], imt]
        cut = min(upper, (ln_ceiling - mean) / sigma[i], _Z_MAX) if sigma[i] > 0 else 0.0
        at_cut = _upper_tail(cut, tail)
        if sigma[i] <= 0 or at_lower - at_cut < 1e-9:  # no scatter, or none left under the ceiling
            for k in range(len(ln_levels)):
                if ln_levels[k] < min(mean, ln_ceiling):
                    out[k] += rate[i]
            continue
        scale, per_sigma = rate[i] / (at_lower - at_cut), 1 / sigma[i]
        for k in range(len(ln_levels)):
            z = (ln_levels[k] - mean) * per_sigma
            if z >= cut:
                break
            out[k] += scale * (min(_upper_tail(z, tail), at_lower) - at_cut)


@kernel
def _look_up(
    site: Ints, kind: Ints, index: Ints, rate: Floats, distance_km: Floats, table: Floats, rates: Floats
) -> None:
    """Spread each run of one site's ruptures of one magnitude over the distance nodes, then add those rows."""
    nodes, columns = table.shape[1], table.shape[2]
    weight, total = np.zeros(nodes), np.zeros(columns, np.float32)
    low, high = nodes, 0
    for i in range(len(site)):
        position = math.sqrt(distance_km[i]) * NODES_PER_ROOT_KM
        node = min(int(position), nodes - 2)
        weight[node] += rate[i] * (node + 1 - position)
        weight[node + 1] += rate[i] * (position - node)
        low, high = min(low, node), max(high, node + 2)
        site_ends = i + 1 == len(site) or site[i + 1] != site[i]
        if site_ends or index[kind[i + 1]] != index[kind[i]]:
            for node in range(low, high):
                if weight[node] > 0:
                    share, chances = np.float32(weight[node]), table[index[kind[i]], node]
                    for c in range(columns):
                        total[c] += share * chances[c]
                weight[node] = 0.0
            low, high = nodes, 0
        if site_ends:
            out = rates[site[i]]
            for c in range(columns):
                out[c] += total[c]
                total[c] = 0.0
