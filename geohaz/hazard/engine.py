"""The hazard engine: prepared once for a model, then run on any sites from any number of threads."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from geohaz.core.arrays import Floats
from geohaz.core.limits import check_memory
from geohaz.core.measures import Imt
from geohaz.core.sphere import local_frames
from geohaz.gmm.base import Ground
from geohaz.hazard.exceedance import Exceedance, Keep
from geohaz.hazard.grounds import Grounds
from geohaz.hazard.groups import Group, Groups
from geohaz.hazard.terms import Adder, Check
from geohaz.model.model import Model

_SITES_AT_ONCE = 512  # their curves stay in the processor's cache while the terms add to them
_RATES_A_JOB = 4_000_000
_MOST_BRANCH_TABLE_BYTES = 1.5e9
_MOST_PREPARED_BYTES = 6e8  # of all the grounds whose tables are kept
_GROUND_BYTES = 1e6  # of one ground, beside its tables and footprints


class Engine:
    """Annual rates of exceedance at many sites. `keep` says what stays apart; `Groups` describes the columns."""

    def __init__(self, model: Model, imts: Sequence[Imt], levels: Floats, keep: Keep = Keep.NOTHING) -> None:
        """`levels` ascend, in each measure's unit, and are one row for all measures or a row for each."""
        self.imts, self.groups, self._rock = imts, Groups(model, imts, keep), model.rock
        self.levels = np.array(np.broadcast_to(levels, (len(imts), np.shape(levels)[-1])), float, order="C")
        self.shape = (self.groups.columns, *self.levels.shape)
        self.sites_a_job = max(1, _RATES_A_JOB // max(1, math.prod(self.shape)))
        self.gmms = list(
            {branch.label: branch.model for kept in self.groups.by_class for branch in kept.branches}.values()
        )
        self.footprint_rows = sum(term.footprint_rows for group in self.groups.groups for term in group.terms)
        cure = "Ask for fewer measures at a time, or give the zones and points fewer kinds of rupture."
        check_memory(4 * self.footprint_rows * self.levels.size, "The model's tables", cure)
        self._adders: dict[Ground, list[tuple[Group, list[Adder]]]] = {}
        self._exceedances: dict[Ground, list[Exceedance]] = {}
        self._locks: dict[Ground, threading.Lock] = {}

    def __getstate__(self) -> dict[str, object]:
        """A copy in another process prepares its own tables."""
        return {**vars(self), "_adders": {}, "_exceedances": {}, "_locks": {}}

    def rates(self, lon: Floats, lat: Floats, grounds: Grounds | None = None) -> Floats:
        """Annual rates by site, column, measure and level: on each site's ground, or else the reference rock.

        A site whose longitude or ground is NaN has NaN. Sites that are computed in several calls agree with
        one call if their grounds are slices of one `grounds.with_nodes(engine.gmms, engine.imts)`.
        """
        if grounds is None:
            return self._on_one_ground(lon, lat, self._rock)
        return grounds.with_nodes(self.gmms, self.imts).blended(self._on_one_ground, lon, lat, self.shape)

    def tables_fit(self, grounds: int = 1) -> bool:
        """Whether the components that are kept apart can each have tables. If not, sites are summed singly."""
        rows = sum(
            len(np.unique(term.kinds.mag)) * math.sqrt(term.farthest_km) * term.table_nodes * len(components)
            for gmm_class, components in self.groups.components.items()
            for group in self.groups.by_class[gmm_class]
            for term in group.terms
        )
        return 4 * rows * self.levels.size * grounds <= _MOST_BRANCH_TABLE_BYTES

    def _on_one_ground(self, lon: Floats, lat: Floats, ground: Ground) -> Floats:
        rates = np.zeros((len(lon), *self.shape))
        if ground not in self._adders and not self.tables_fit(len(self._adders) + 1):
            from geohaz.hazard.site_ruptures import SiteRuptures  # scipy.sparse is slow to import

            for site, (x, y) in enumerate(zip(lon, lat, strict=True)):
                rates[site] = SiteRuptures(self.groups, x, y, ground).rates(self.levels)
            return rates
        prepared, frames, apart = self._prepared(ground), local_frames(lon, lat), self.shape[0] > 1
        for start in range(0, len(frames), _SITES_AT_ONCE):
            some_frames, totals = (
                frames[start : start + _SITES_AT_ONCE],
                rates[start : start + _SITES_AT_ONCE],
            )
            checks: list[Check] = []
            for group, adders in prepared:
                sums = np.zeros((len(totals), len(group.columns), *self.levels.shape)) if apart else totals
                for add in adders:
                    checks += add(some_frames, sums) or ()
                if apart:
                    totals[:, group.columns] += sums
            for check in () if apart else checks:  # a column that is kept apart is no total
                check(totals)
        return rates

    def _prepared(self, ground: Ground) -> list[tuple[Group, list[Adder]]]:
        with self._locks.setdefault(ground, threading.Lock()):
            if (prepared := self._adders.get(ground)) is None:
                self._make_room()
                prepared, exceedances = [], []
                for gmm_class, groups in self.groups.by_class.items():
                    farthest_km = max(term.farthest_km for group in groups for term in group.terms)
                    exceedance = Exceedance(
                        gmm_class, self.imts, self.levels, ground, farthest_km, self.groups.keep
                    )
                    exceedances.append(exceedance)
                    prepared += [
                        (group, [term.prepare(exceedance) for term in group.terms]) for group in groups
                    ]
                self._adders[ground], self._exceedances[ground] = prepared, exceedances
        return prepared

    def _make_room(self) -> None:
        """Forget the oldest grounds, by what they have really built: most sites reach little of a large model."""
        total = 0.0
        for age, (ground, exceedances) in enumerate(reversed(list(self._exceedances.copy().items()))):
            total += _GROUND_BYTES + sum(exceedance.kept_bytes for exceedance in exceedances)
            if age and total > _MOST_PREPARED_BYTES:
                self._adders.pop(ground, None)
                self._exceedances.pop(ground, None)
