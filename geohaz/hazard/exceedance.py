"""From ruptures to rates of exceedance: directly, or through tables by magnitude and distance."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from geohaz.arrays import Floats, Ints
from geohaz.gmm.base import Ground, GroundMotionModel, Scenarios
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
_KINDS_AT_ONCE = 8
_DISTANCE_ROW = {"rjb": RJB, "rrup": RRUP}


RuptureAdder: TypeAlias = Callable[[Ruptures, Floats], None]  # adds to rates[site, imt, level]
_Part: TypeAlias = tuple[GmmBranch, float, GroundMotionModel]


@dataclass(frozen=True, eq=False)
class Prediction:
    """One component of one model, at one measure, for some scenarios, with its caps and cuts."""

    branch: GmmBranch
    component: str
    weight: float
    imt_index: int
    ln_median: Floats
    sigma: Floats
    cuts: tuple[float, float, float, float]  # ln cap, ln ceiling, and the lower and upper cut in sigmas

    def add(self, row: Ints, rate: Floats, ln_levels: Floats, rates: Floats) -> None:
        """Add each scenario's rate times its chance of exceeding each level to `rates[row, level]`. No weight."""
        _exceed(row, rate, self.ln_median, self.sigma, *self.cuts, ln_levels, _TAIL, rates)


class Exceedance:
    """A class's ground-motion models, at some measures and levels, on one ground.

    Those that use one distance are tabulated by magnitude and distance, unless their curves have steps.
    """

    def __init__(
        self,
        gmm_class: GmmClass,
        imts: Sequence[Imt],
        levels_g: Floats,
        ground: Ground,
        deepest_km: float = 0.0,
    ) -> None:
        self._deepest_km = deepest_km
        self.gmm_class, self.imts, self.ground, self.ln_levels = gmm_class, imts, ground, np.log(levels_g)
        self._parts: dict[str, list[_Part]] = {}
        for branch in gmm_class.branches:
            for weight, model in branch.model.parts():
                method = "several" if gmm_class.has_steps else model.distance
                self._parts.setdefault(method, []).append((branch, weight * branch.weight, model))
        self._rows: dict[tuple[str, float, float], Floats] = {}

    def predictions(self, scenarios: Scenarios, method: str | None = None) -> Iterator[Prediction]:
        """Every component of every model (or of those of one method) at every measure."""
        truncation = self.gmm_class.truncation
        upper = float(truncation.sigmas)
        lower = -upper if truncation.tails == "both" else -math.inf
        parts = [part for name, held in self._parts.items() if method in (None, name) for part in held]
        for m, imt in enumerate(self.imts):
            limit = truncation.limit(imt)
            cuts = (math.log(limit.median_g), math.log(limit.ceiling_g), lower, upper)
            for branch, share, model in parts:
                for name, weight, ln_median, sigma in model.components(imt, scenarios):
                    if branch.sigma_ln is not None or not upper:
                        sigma = np.full(len(ln_median), branch.sigma_ln if upper else 0.0)
                    ln_median, sigma = (np.require(x, float, ["C", "W"]) for x in (ln_median, sigma))
                    yield Prediction(branch, name, share * weight, m, ln_median, sigma, cuts)

    def adder(self, kinds: Kinds) -> RuptureAdder:
        """A function that adds up ruptures of these kinds."""
        distinct, index = np.unique(np.column_stack([kinds.mag, kinds.rake_deg]), axis=0, return_inverse=True)
        index = index.ravel()
        tables = {
            row: self._table(name, distinct) for name, row in _DISTANCE_ROW.items() if name in self._parts
        }
        direct = self._add_directly if "several" in self._parts else None
        ground = self.ground

        def add(ruptures: Ruptures, rates: Floats) -> None:
            count = ruptures.count
            site, kind, rate = ruptures.site[:count], ruptures.kind[:count], ruptures.values[RATE, :count]
            for row, table in tables.items():
                _look_up(
                    site,
                    kind,
                    index,
                    rate,
                    ruptures.values[row, :count],
                    table,
                    rates.reshape(len(rates), -1),
                )
            if direct:
                direct(ruptures.scenarios(ground), "several", site, rate, rates)

        return add

    def _add_directly(
        self, scenarios: Scenarios, method: str, row: Ints, rate: Floats, rates: Floats
    ) -> None:
        """Rows ascend."""
        first = row[0]
        row, total = row - first, np.zeros((len(self.imts), row[-1] - first + 1, rates.shape[-1]))
        for one in self.predictions(scenarios, method):
            one.add(row, rate * one.weight, self.ln_levels[one.imt_index], total[one.imt_index])
        rates[first : first + total.shape[1]] += total.swapaxes(0, 1)

    def _table(self, distance: str, kinds: Floats) -> Floats:
        """Exceedance by (magnitude, rake), distance node, and measure and level."""
        reach_km = math.hypot(self.gmm_class.max_distance_km, self._deepest_km)
        count = int(math.sqrt(reach_km) * NODES_PER_ROOT_KM) + 3
        distance_km = (np.arange(count) / NODES_PER_ROOT_KM) ** 2
        keys = [(distance, mag, rake) for mag, rake in kinds.tolist()]
        wanted = [key for key in keys if key not in self._rows]
        for start in range(0, len(wanted), _KINDS_AT_ONCE):
            some = wanted[start : start + _KINDS_AT_ONCE]
            mag, rake_deg = np.array([key[1:] for key in some]).T[:, :, None]
            scenarios = Scenarios.of(mag, distance_km, distance_km, rake_deg, self.ground)
            rows = np.arange(len(scenarios.mag), dtype=np.int32)
            chance = np.zeros((len(rows), *self.ln_levels.shape))
            self._add_directly(scenarios, distance, rows, np.ones(len(rows)), chance)
            self._rows.update(zip(some, single(chance).reshape(len(some), count, -1), strict=True))
        return np.stack([self._rows[key] for key in keys])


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
    rates: Floats,
) -> None:
    """rates += rate (Q(z) - Q(cut)) / (Q(lower) - Q(cut)), with Q the normal upper tail. Levels ascend."""
    at_lower = _upper_tail(lower, tail)
    for i in range(len(row)):
        mean, out = min(ln_median[i], ln_cap), rates[row[i]]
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
