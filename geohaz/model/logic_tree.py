"""Weighted alternatives: which layers are present, and what values their sources take."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from geohaz.core.errors import GeohazError
from geohaz.model.attributes import ACTIVITY
from geohaz.model.parameters import Parameters, Value, check_value, overlay, show
from geohaz.model.recurrence import gutenberg_richter_moment

MAX_VARIANTS = 20_000  # combinations of branches for one source
THREE_POINTS = {0.05: 0.185, 0.5: 0.63, 0.95: 0.185}  # weights by fractile, after Keefer & Bodily (1983)


@dataclass(frozen=True)
class Branch:
    """One alternative: the layers that it includes, and the values that it sets, adds to or scales."""

    name: str
    weight: float
    layers: tuple[str, ...] = ()
    set: Mapping[str, Value] = field(default_factory=dict)
    add: Mapping[str, float] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    keep_moment: bool = False  # a_value then follows the changes, so that the moment rate stays

    @property
    def changes(self) -> tuple[str, ...]:
        return (*self.set, *self.add, *self.scale)

    def effect(self, times: str) -> str:
        """Its layers and its changes in words. `times` is the sign of multiplication."""
        signs = (("=", self.set), ("+", self.add), (times, self.scale))
        changes = (f"{name} {sign} {show(value)}" for sign, table in signs for name, value in table.items())
        return ", ".join([*self.layers, *changes])

    def replaces(self, name: str) -> bool:
        """Whether this branch discards whatever value a source had for a parameter."""
        return name in self.set or (name in ACTIVITY and any(other in self.set for other in ACTIVITY))

    def applied(self, values: Mapping[str, Value]) -> dict[str, Value]:
        """A source's values on this branch."""
        changed = overlay(values, self.set)
        for name in dict.fromkeys([*self.add, *self.scale]):
            old = changed.get(name, 1.0 if name == "rate_factor" else None)
            if old is None or isinstance(old, str):
                raise GeohazError(f"there is no number {name} to change. Give the source one, or use set.")
            factor, step = self.scale.get(name, 1.0), self.add.get(name, 0.0)
            changed[name] = (
                tuple(x * factor + step for x in old) if isinstance(old, tuple) else old * factor + step
            )
            check_value(name, changed[name])
        if self.keep_moment and self.changes:
            before, after = (gutenberg_richter_moment(Parameters(stated)) for stated in (values, changed))
            changed["a_value"] = Parameters(values).number("a_value") + math.log10(before / after)
        return changed


@dataclass(frozen=True)
class Lognormal:
    """A continuous spread of a parameter that only scales a source's rates. Its stated value is the `centre`."""

    parameter: str
    sigma_ln: float
    centre: Literal["median", "mean"]

    @property
    def mean_factor(self) -> float:
        """The mean rate over the stated one. The mean of 1 / interval exceeds 1 / the mean interval."""
        half_variance = self.sigma_ln**2 / 2
        if self.centre == "median":
            return math.exp(half_variance)
        return math.exp(2 * half_variance) if self.parameter == "interval_yr" else 1.0

    @property
    def mean_branch(self) -> Branch:
        """The one branch that stands for the spread in the mean hazard. It needs the source to have the parameter."""
        return Branch("mean", 1.0, scale={self.parameter: 1.0, "rate_factor": self.mean_factor})

    def __str__(self) -> str:
        return f"{self.parameter} is lognormal about its {self.centre}, with sigma_ln {self.sigma_ln:g}"


@dataclass(frozen=True)
class BranchPoint:
    """Alternatives of which exactly one is true, for every source that they touch at once.

    `applies_to` holds layer names and `layer/feature` names. A `lognormal` point has one branch: its mean.
    """

    name: str
    branches: tuple[Branch, ...]
    applies_to: tuple[str, ...] = ()
    lognormal: Lognormal | None = None

    def changes(self, layer: str, feature: str) -> bool:
        """Whether the branches' values are meant for this source."""
        return layer in self.applies_to or f"{layer}/{feature}" in self.applies_to

    def options(self, layer: str, feature: str) -> list[int] | None:
        """The branches on which a source exists, or None if this point does not touch it."""
        if including := [i for i, branch in enumerate(self.branches) if layer in branch.layers]:
            return including
        return list(range(len(self.branches))) if self.changes(layer, feature) else None


@dataclass(frozen=True)
class Path:
    """One branch at each of the points that touch a source."""

    choices: tuple[tuple[BranchPoint, int], ...]

    @property
    def key(self) -> tuple[tuple[str, int], ...]:
        """The choices by the points' names, for comparing paths."""
        return tuple((point.name, i) for point, i in self.choices)

    @cached_property
    def weight(self) -> float:
        return math.prod(point.branches[i].weight for point, i in self.choices)

    def changing(self, layer: str, feature: str) -> list[tuple[BranchPoint, Branch]]:
        """The branches on this path that change a source's values, in the order that they apply."""
        return [(point, point.branches[i]) for point, i in self.choices if point.changes(layer, feature)]


def check_order(tree: Sequence[BranchPoint], layer: str, feature: str) -> None:
    """Refuse a change to a source that a later branch point always overwrites."""
    changing = [
        (point, [point.branches[i] for i in point.options(layer, feature) or ()])
        for point in tree
        if point.changes(layer, feature)
    ]
    if any(branch.keep_moment for _, branches in changing for branch in branches):
        return  # an overwritten value may live on in a_value
    for (early, first), (late, second) in itertools.combinations(changing, 2):
        for name in (name for branch in first for name in branch.changes):
            if all(branch.replaces(name) for branch in second):
                raise GeohazError(
                    f"branch point '{early.name}' changes {name}, but the later '{late.name}' always replaces "
                    "it. Swap the two, or use add or scale in the later one."
                )


def paths(tree: Sequence[BranchPoint], layer: str, feature: str) -> Iterator[Path]:
    """Every combination of branches on which a source exists."""
    touching = [[(point, i) for i in options] for point in tree if (options := point.options(layer, feature))]
    if (count := math.prod(map(len, touching))) > MAX_VARIANTS:
        raise GeohazError(
            f"the logic tree gives it {count:,} combinations of branches; the limit is {MAX_VARIANTS:,}. "
            "Merge or drop some branch points."
        )
    return map(Path, itertools.product(*touching))


def path_count(tree: Sequence[BranchPoint], layer: str, feature: str) -> int:
    """How many combinations of branches `paths` would give."""
    return math.prod(len(options) for point in tree if (options := point.options(layer, feature)))
