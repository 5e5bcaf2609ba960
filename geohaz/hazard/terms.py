"""The parts of the hazard sum. Each adds the rates of some sources that share their ground-motion models."""

import pkgutil
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from geohaz.core.arrays import Floats
from geohaz.hazard.batches import Kinds, Ruptures
from geohaz.hazard.exceedance import NODES_PER_ROOT_KM, Exceedance, Keep
from geohaz.model.ground_motion import GmmClass
from geohaz.model.recurrence import Recurrence
from geohaz.model.sources.epicentres import Points, Zone
from geohaz.model.sources.geometry import Geometry

Check: TypeAlias = Callable[[Floats], None]
"""Given the same sites' rates from every term, warns if this term's part in them is in doubt."""
Adder: TypeAlias = Callable[[Floats, Floats], Sequence[Check] | None]
"""Given sites' local frames, adds to `rates[site, channel, measure, level]`."""


@dataclass(frozen=True, eq=False)
class Rings:
    """The annual rates of epicentres around one site, by azimuth and by ring of distance."""

    rates: Floats
    per_root_km: float
    places: Sequence[tuple[Zone | Points, float]]  # where they lie, with the annual rate of each


class Term(ABC):
    kinds: Kinds
    farthest_km: float  # no rupture in range is further from a site than this
    footprint_rows = 0  # of the table that it keeps, each as long as all the curves
    table_nodes: int = NODES_PER_ROOT_KM  # rows of its exceedance tables, for each √km
    members: Sequence[Geometry] = ()  # the parts of a `Geometry.system`, which `by_member` tells apart

    @abstractmethod
    def ruptures(self, frames: Floats) -> Iterator[Ruptures]:
        """The term's ruptures within range of the sites with these local frames."""

    def by_member(self, frames: Floats) -> Iterator[tuple[int, Ruptures]]:
        """Each site's number and all its ruptures, whose `site` is their index in `members`."""
        return iter(())

    def listed(self, frame: Floats) -> tuple[Rings | None, Iterator[Ruptures]]:
        """One site's ruptures. If they stand for rings, a rupture's `site` counts the nodes that have a rate."""
        return None, self.ruptures(frame[None])

    def prepare(self, exceedance: Exceedance) -> Adder:
        """The function that adds the term's rates. Unless a term has a quicker way, it goes rupture by rupture."""
        add_ruptures = exceedance.adder(self.kinds)
        return lambda frames, rates: add_ruptures(self.ruptures(frames), rates)


class NamedTerm(Term):
    """A term whose members belong to several named sources. It has a channel for each, before any moments."""

    def __init__(self, term: Term, channels: Sequence[int]) -> None:
        """`channels` are those of the term's members."""
        self._term, self._channels, self.members = term, np.array(channels), term.members
        self.kinds, self.farthest_km = term.kinds, term.farthest_km

    def ruptures(self, frames: Floats) -> Iterator[Ruptures]:
        return self._term.ruptures(frames)

    def by_member(self, frames: Floats) -> Iterator[tuple[int, Ruptures]]:
        return self._term.by_member(frames)

    def prepare(self, exceedance: Exceedance) -> Adder:
        add_ruptures = exceedance.adder(self.kinds)

        def add(frames: Floats, rates: Floats) -> None:
            for site, ruptures in self.by_member(frames):
                members, index = np.unique(ruptures.site[: ruptures.count], return_inverse=True)
                sums = np.zeros((len(members), *exceedance.shape))
                add_ruptures(replace(ruptures, site=index.astype(np.int32)), sums)
                np.add.at(rates[site], self._channels[members], sums[:, 0])
                if Keep.MOMENTS in exceedance.keep:
                    rates[site, -2:] += sums[:, 1:].sum(axis=0)

        return add


TermMaker: TypeAlias = Callable[[Sequence[tuple[Any, Recurrence]], GmmClass], Iterable[Term]]
_Maker = TypeVar("_Maker", bound=TermMaker)
_MAKERS: dict[type[Geometry], TermMaker] = {}


def terms_of(kind: type[Geometry]) -> Callable[[_Maker], _Maker]:
    """Register the function that turns geometries of one kind, each with its recurrence, into terms."""

    def register(maker: _Maker) -> _Maker:
        _MAKERS[kind] = maker
        return maker

    return register


def build_terms(members: Iterable[tuple[float, Geometry, Recurrence]], gmm_class: GmmClass) -> list[Term]:
    """The terms of weighted sources of one class. Those with the same geometry are first added up."""
    by_geometry: dict[Geometry, list[tuple[float, Recurrence]]] = defaultdict(list)
    for weight, geometry, recurrence in members:
        by_geometry[geometry].append((weight, recurrence))
    by_kind: dict[type[Geometry], list[tuple[Geometry, Recurrence]]] = defaultdict(list)
    for geometry, parts in by_geometry.items():
        if (total := Recurrence.total(parts)).rate_per_yr:
            by_kind[type(geometry)].append((geometry, total))
    if not by_kind.keys() <= _MAKERS.keys():
        _import_kernels()
    return [term for kind, sources in by_kind.items() for term in _MAKERS[kind](sources, gmm_class)]


@cache
def _import_kernels() -> None:
    for module in pkgutil.iter_modules([str(Path(__file__).with_name("ruptures"))]):
        import_module(f"{__package__}.ruptures.{module.name}")
