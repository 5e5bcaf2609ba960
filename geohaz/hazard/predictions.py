"""What a class's ground-motion models predict, and the chance that their truncated motion exceeds some levels."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy import float32 as f32

from geohaz.core.arrays import Floats
from geohaz.core.compiled import inlined, kernel
from geohaz.core.elementary import series
from geohaz.core.errors import GeohazError
from geohaz.core.lanes import Lanes, least, size, where
from geohaz.core.measures import Imt
from geohaz.gmm.adjusted import Shifted, Shifts
from geohaz.gmm.base import Ground, GroundMotionModel, Scenarios, declared
from geohaz.model.ground_motion import GmmBranch, GmmClass
from geohaz.model.model import Model

ComponentKey: TypeAlias = tuple[str, str]  # a model's label, and the name of one of its components
DIRECT = "several"  # the method of the models that run on every rupture; the others' is their distance
Z_MAX = 8.5  # the tail beyond is under 1e-17, and counts as nothing
_CHUNK = 512

# The 32nd root of the normal upper tail is smooth enough for a short polynomial, which unlike erfc can be
# vectorised. Its 32nd power is within 2e-5 of the tail itself, all the way out.
_ROOT = series(
    lambda t: np.array([math.erfc((x + 1) * Z_MAX / math.sqrt(8)) / 2 for x in t]) ** (1 / 32), 10, -1, 1
)
_COEFFICIENTS = tuple(f32(c) for c in _ROOT[::-1])


class Cuts(NamedTuple):
    """Where a lognormal is cut: a cap on its median, a ceiling on the motion, and two numbers of sigmas."""

    ln_cap: float
    ln_ceiling: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Prediction:
    """One component of one model, for some scenarios. `measure` and `channel` index the rates that it adds to."""

    branch: GmmBranch
    component: str
    weight: float
    measure: int
    channel: int
    ln_median: Floats
    sigma: Floats
    cuts: Cuts
    shifts: Shifts | None = None  # branches that are yet to be added: only `Predictor.unshifted` leaves any

    @property
    def key(self) -> ComponentKey:
        return self.branch.label, self.component

    @property
    def capped_ln_median(self) -> Floats:
        return np.asarray(np.minimum(self.ln_median, self.cuts.ln_cap))

    def add(self, ln_levels: Floats, chances: Floats, weight: float) -> None:
        """Add each scenario's weighted chance of exceeding each level to float32 `chances[level, scenario]`."""
        add_chances(self.ln_median, self.sigma, self.cuts[:], weight, ln_levels, chances)

    def chances(self, ln_levels: Floats) -> Floats:
        """By level and scenario, without the weight."""
        chances = np.zeros((len(ln_levels), len(self.sigma)), f32)
        self.add(ln_levels, chances, 1.0)
        return chances


class Predictor:
    """A class's ground-motion models at some measures. Every study evaluates them through this,
    and each model sees only what it `needs`.

    Given the `component_weights`, each component has a channel of its own, and no weight. With `merge`, the models
    that are deaggregated whole give one prediction each.
    """

    def __init__(
        self,
        gmm_class: GmmClass,
        imts: Sequence[Imt],
        apart: Mapping[ComponentKey, Floats] | None = None,
        merge: bool = False,
    ) -> None:
        self.gmm_class, self.imts, self._apart, self._merge = gmm_class, imts, apart, merge
        self._channels = {key: channel for channel, key in enumerate(apart or ())}
        self.by_method: dict[str, list[tuple[GmmBranch, float, GroundMotionModel]]] = {}
        # Where most models run on every rupture, the rest join their pools for less than a table costs.
        distances: list[str] = [
            part.distance for branch in gmm_class.branches for _, part in branch.model.parts()
        ]
        all_direct = gmm_class.has_steps or 2 * distances.count(DIRECT) > len(distances)
        for branch in gmm_class.branches:
            parts = branch.model.parts()
            # Tables would smear steps, and cannot hold a merged model whose parts read different distances.
            mixed = (
                merge and branch.model.deaggregated_whole and len({part.distance for _, part in parts}) > 1
            )
            for share, model in parts:
                method = DIRECT if all_direct or mixed else model.distance
                self.by_method.setdefault(method, []).append((branch, share, model))

    def __call__(self, scenarios: Scenarios, method: str | None = None) -> Iterator[Prediction]:
        """Every component of every model, or of those of one method, a measure at a time."""
        return self._merged(self._components(scenarios, method, shifted=True))

    def unshifted(self, scenarios: Scenarios, method: str | None = None) -> Iterator[Prediction]:
        """The same, but epistemic branches that share a channel are left for the caller to add."""
        return self._merged(self._components(scenarios, method, shifted=self._apart is not None))

    def _merged(self, predictions: Iterator[Prediction]) -> Iterator[Prediction]:
        return (whole for whole, _ in merged(predictions)) if self._merge else predictions

    def _components(self, scenarios: Scenarios, method: str | None, shifted: bool) -> Iterator[Prediction]:
        truncation = self.gmm_class.truncation
        upper = float(truncation.sigmas)
        lower = -upper if truncation.tails == "both" else -math.inf
        parts = []
        for branch, share, model in (
            part for name, listed in self.by_method.items() if method in (None, name) for part in listed
        ):
            shifts = None
            if isinstance(model, Shifted) and not (shifted or (self._merge and model.deaggregated_whole)):
                shifts, model = model.shifts, model.model
            parts.append((branch, share, model, shifts, declared(scenarios, model.needs, model.name)))
        for measure, imt in enumerate(self.imts):
            limit = truncation.limit(imt)
            cuts = Cuts(math.log(limit.median_g), math.log(limit.ceiling_g), lower, upper)
            for branch, share, model, shifts, inputs in parts:
                for name, weight, ln_median, sigma in model.components(imt, inputs):
                    weight, channel = weight * (share * branch.weight_at(imt)), 0
                    if self._apart is not None:
                        if not weight:
                            continue
                        # The weight is left under 1 only for a model that is listed twice.
                        weight /= float(self._apart[branch.label, name][measure])
                        channel = self._channels[branch.label, name]
                    if branch.sigma_ln is not None or not upper:
                        sigma = np.full(len(ln_median), branch.sigma_ln if upper else 0.0)
                    ln_median, sigma = _plain(ln_median), _plain(sigma)
                    yield Prediction(branch, name, weight, measure, channel, ln_median, sigma, cuts, shifts)


def _plain(values: Floats) -> Floats:
    """As the kernels are compiled for: contiguous, writable and of double precision."""
    values = np.ascontiguousarray(values, float)
    return values if values.flags.writeable else values.copy()


def component_weights(gmm_class: GmmClass, imts: Sequence[Imt], ground: Ground) -> dict[ComponentKey, Floats]:
    """The weight, by measure, of each component of a class that has any."""
    weights: dict[ComponentKey, Floats] = defaultdict(lambda: np.zeros(len(imts)))
    for prediction in Predictor(gmm_class, imts)(Scenarios.ordinary(ground)):
        weights[prediction.key][prediction.measure] += prediction.weight
    return {key: by_measure for key, by_measure in weights.items() if by_measure.any()}


def lack_of(model: Model, imt: Imt) -> str:
    """Why a model's ground-motion models cannot give a measure, or ""."""
    try:
        for gmm_class in model.gmm_classes.values():
            list(Predictor(gmm_class, [imt])(Scenarios.ordinary(model.rock)))
    except GeohazError as error:
        return str(error)
    return ""


def merges(gmm_class: GmmClass) -> bool:
    return any(branch.model.deaggregated_whole for branch in gmm_class.branches)


def merged(predictions: Iterable[Prediction]) -> Iterator[tuple[Prediction, list[Prediction]]]:
    """Each prediction that shapes a deaggregation, with the components that it stands for.

    The USGS deaggregates NGA-East as one prediction: the mean of its medians, and of its sigmas.
    """
    for _, of_measure in groupby(predictions, lambda prediction: prediction.measure):
        by_branch: dict[GmmBranch, list[Prediction]] = defaultdict(list)
        for prediction in of_measure:
            if prediction.branch.model.deaggregated_whole:
                by_branch[prediction.branch].append(prediction)
            else:
                yield prediction, [prediction]
        for branch, components in by_branch.items():
            if weight := sum(part.weight for part in components):
                median = sum(part.weight * np.exp(part.ln_median) for part in components) / weight
                sigma = np.asarray(sum(part.weight * part.sigma for part in components) / weight)
                whole = replace(components[0], component=branch.label, weight=weight)
                yield replace(whole, ln_median=np.log(median), sigma=sigma), components


@inlined
def upper_tail(z: Lanes) -> Lanes:
    """The chance that a standard normal variable exceeds z, in single precision."""
    t = least(size(z), f32(Z_MAX)) * f32(2 / Z_MAX) - f32(1)
    c = _COEFFICIENTS
    q = ((((c[0] * t + c[1]) * t + c[2]) * t + c[3]) * t + c[4]) * t + c[5]
    q = ((((q * t + c[6]) * t + c[7]) * t + c[8]) * t + c[9]) * t + c[10]
    q *= q
    q *= q
    q *= q
    q *= q
    q *= q
    return where(z > f32(0), q, f32(1) - q)


@inlined
def cut_normal(
    ln_median: float, sigma: float, cuts: tuple[float, float, float, float], at_lower: f32
) -> tuple[f32, f32, f32, f32]:
    """The mean, 1 / sigma, the tail beyond the upper cut, and the chance between the cuts. See `add_chances`."""
    ln_cap, ln_ceiling, _, upper = cuts
    mean, inverse = min(ln_median, ln_cap), 1 / max(sigma, 1e-20)
    tail = upper_tail(f32(min(upper, (ln_ceiling - mean) * inverse)))
    step = (sigma <= 0) | (at_lower - tail < f32(1e-4))
    return (
        f32(min(mean, ln_ceiling) if step else mean),
        f32(1e20 if step else inverse),
        f32(1e-9) if step else tail,
        f32(1) if step else at_lower - tail,
    )


@inlined
def chance_above(ln_level: Lanes, mean: f32, per_sigma: f32, at_cut: f32, span: f32) -> Lanes:
    """The chance of lying between a level and the upper cut, for what `cut_normal` gives."""
    above = upper_tail((ln_level - mean) * per_sigma) - at_cut
    return where(above > f32(1e-16), least(above, span), f32(0))


@kernel
def add_chances(
    ln_median: Floats,
    sigma: Floats,
    cuts: tuple[float, float, float, float],
    weight: float,
    ln_levels: Floats,
    chances: Floats,
) -> None:
    """chances[level, scenario] += weight (Q(z) - Q(cut)) / (Q(lower) - Q(cut)), with Q the normal upper tail.

    `cuts` are ln of the median's cap, ln of the motion's ceiling, and the lower and upper cuts in sigmas.
    Levels ascend. With no scatter, or none left under the ceiling, the chance is 1 below the median.
    """
    work = np.empty((5, _CHUNK), f32)
    means, per_sigma, at_cut, span, scale = work[0], work[1], work[2], work[3], work[4]
    at_lower = upper_tail(f32(cuts[2]))
    for start in range(0, len(sigma), _CHUNK):
        ln_medians, sigmas = ln_median[start : start + _CHUNK], sigma[start : start + _CHUNK]
        for i in range(len(sigmas)):
            means[i], per_sigma[i], at_cut[i], span[i] = cut_normal(ln_medians[i], sigmas[i], cuts, at_lower)
            scale[i] = f32(weight) / span[i]
        for k in range(len(ln_levels)):
            level, out = f32(ln_levels[k]), chances[k, start : start + _CHUNK]
            total = f32(0)
            for i in range(len(out)):
                above = chance_above(level, means[i], per_sigma[i], at_cut[i], span[i])
                out[i] += scale[i] * above
                total += above
            if total == 0:
                break
