"""Which site conditions a request means, the ground under its sites, and doubts of their places and ranges."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import shapely

from geohaz.core.arguments import Numbers, Words, impossible_sites, listed, site_coordinates
from geohaz.core.arrays import Floats
from geohaz.core.errors import GeohazError, note, option, warn
from geohaz.core.grid import Bounds, checked_bounds
from geohaz.core.measures import Imt
from geohaz.core.quantities import BACKARC, BASIN_DEPTHS, SITE_COLUMNS, Z1P0, Z2P5, ground_name
from geohaz.core.sphere import arc_km, coordinates, normalised, unit_vectors
from geohaz.gmm.ranges import outside_range
from geohaz.hazard.grounds import Grounds
from geohaz.io.gis.points import likely_cause, within
from geohaz.io.gis.sites import Sites, as_sites
from geohaz.model.conditions import (
    THICKNESS,
    VS30,
    Condition,
    Quantity,
    chosen_names,
    warn_if_unread,
    warn_of_idle_thickness,
)
from geohaz.model.model import Model
from geohaz.model.reach import may_reach
from geohaz.model.sources.variants import Source
from geohaz.model.spectrum import on_rock, response_on

_STIFFEST_SEDIMENT_M_S = 1500.0
_BOUNDS_MARGIN_DEG = 0.25
# A depth of less than this many km, under ground of less than this Vs30, is more likely km read as metres.
_SHALLOWEST = {Z1P0: (0.003, 800.0), Z2P5: (0.012, 1500.0)}

ModelLike: TypeAlias = Model | str | os.PathLike[str]
Stated = Mapping[Quantity, Floats]
"""The ground that a caller gives in place of the model's, by site. NaN leaves a site to the model."""


def stated_ground(count: int, **values: Numbers | Floats) -> Stated:
    """From arguments such as `vs30_m_s`, each None, one number, or a number a site. What is all blank is left out."""
    stated = {quantity: quantity.stated(values.get(quantity.key), count) for quantity in SITE_COLUMNS}
    return {quantity: array for quantity, array in stated.items() if not np.isnan(array).all()}


def given_sites(lon: Any, lat: Any) -> Sites:
    """As `as_sites`; but a longitude may run to -360, and even a lone impossible site is one of the `problems`."""
    if lat is not None:
        with suppress(TypeError, ValueError):  # `as_sites` says what is wrong
            lons, lats = site_coordinates(lon, lat)
            problems = impossible_sites(lons, lats)
            lons[list(problems)] = np.nan
            return Sites([str(number) for number in range(1, len(lons) + 1)], lons, lats, problems)
    return as_sites(lon, lat)


def stated_for(sites: Sites, **values: Numbers | Floats) -> Stated:
    """The ground that is given for a list's sites, or else the list's own columns."""
    columns = {quantity.key: getattr(sites, quantity.key, None) for quantity in SITE_COLUMNS}
    given = {key: value for key, value in values.items() if value is not None}
    return stated_ground(len(sites), **columns | given)


class Default(Enum):
    """The conditions of a request that names none."""

    ALL = auto()
    REFERENCE = auto()  # rock, unless a sediment thickness is stated
    DESCRIBED = auto()  # rock, unless something is stated that another condition has a field for
    SOFTEST = auto()


def chosen_conditions(
    model: Model, asked: Words, stated: Collection[Quantity] = (), default: Default = Default.ALL
) -> list[Condition]:
    """The conditions that are asked for, or else the default ones. Warns of a thickness that none of them takes."""
    reference, *others = usual = list(model.conditions.values())
    if default == Default.REFERENCE:
        usual = others[:1] if others and THICKNESS in stated else [reference]
    elif default == Default.DESCRIBED:
        described = [other for other in others if THICKNESS in stated or any(map(other.field, stated))]
        usual = described[:1] or [reference]
    elif default == Default.SOFTEST:
        usual = usual[-1:]
    names = listed(asked) or [condition.name for condition in usual]
    chosen = [
        model.conditions[name] for name in chosen_names(names, model.conditions, f"The model {model.name}")
    ]
    if THICKNESS in stated and not any(condition.field(THICKNESS) for condition in chosen):
        warn_of_idle_thickness()
    return chosen


@dataclass(frozen=True, eq=False)
class SiteGround:
    """One condition at some sites: the quantities that vary, by site. A site in `problems` has no ground."""

    condition: Condition
    values: Mapping[Quantity, Floats]
    problems: dict[int, str] = field(default_factory=dict)

    @property
    def grounds(self) -> Grounds:
        """What the ground-motion models are given: not the thickness, if a transfer function accounts for it."""
        hidden = THICKNESS if self.condition.response else None
        seen = {quantity.key: values for quantity, values in self.values.items() if quantity != hidden}
        if self.problems and any(map(self.condition.field, BASIN_DEPTHS)):  # a depth of NaN would pass
            count = len(next(iter(seen.values())))
            seen[VS30.key] = np.full(count, seen.get(VS30.key, self.condition.base.vs30_m_s), float)
            seen[VS30.key][list(self.problems)] = np.nan
        return Grounds(self.condition.base, seen)

    @property
    def name(self) -> str:
        """For a title."""
        vs30_m_s = self.grounds.column(VS30.key)
        softest_m_s, stiffest_m_s = np.fmin.reduce(vs30_m_s), np.fmax.reduce(vs30_m_s)
        name = ground_name(self.condition.name, softest_m_s)
        return "site's Vs30" if name != self.condition.name and softest_m_s < stiffest_m_s else name

    def factor(self, imt: Imt) -> Floats:
        """What the motion from the ground-motion models is multiplied by: by site, or just 1."""
        response = self.condition.response
        return response.factor(imt, self.values[THICKNESS]) if response else np.ones(1)


def ground_at(model: Model, condition: Condition, lon: Floats, lat: Floats, stated: Stated) -> SiteGround:
    """What is stated replaces the model's in every condition; but a thickness, only in those that have one."""
    values: dict[Quantity, Floats] = {}
    problems: dict[int, str] = {}
    for quantity in SITE_COLUMNS:
        if site_field := condition.field(quantity):
            values[quantity], gaps = site_field.at_sites(
                lon, lat, stated.get(quantity, np.full(len(lon), np.nan))
            )
            problems |= {
                i: f"{text} {misplacement(model, lon[i], lat[i])}".rstrip() for i, text in gaps.items()
            }
        elif quantity in stated and quantity != THICKNESS:
            usual = np.array(getattr(condition.base, quantity.key), float)
            values[quantity] = np.where(np.isnan(stated[quantity]), usual, stated[quantity])
    warn_if_unread((quantity for quantity in (*BASIN_DEPTHS, BACKARC) if quantity in stated), model.gmms)
    if VS30 in stated:
        if ground_name(condition.name, float(np.nanmin(stated[VS30]))) != condition.name:
            note(
                f'"{condition.name}" in columns and file names is the ground that you gave, which is softer than rock.'
            )
        _check_vs30(model, [condition], stated[VS30][~np.isnan(stated[VS30])])
        if condition.response and len(rock_m_s := np.unique(values[VS30])) == 1:
            condition = replace(condition, response=response_on(model, condition, float(rock_m_s[0])))
    return SiteGround(condition, values, problems)


def on_vs30(model: Model, conditions: Sequence[Condition], vs30_m_s: float | None) -> Model:
    """The model with another Vs30 for its reference rock."""
    if vs30_m_s is None:
        return model
    _check_vs30(model, conditions, VS30.stated(vs30_m_s, 1))
    return on_rock(model, float(vs30_m_s))


def on_depths(model: Model, conditions: Sequence[Condition], **depths_km: float | None) -> Model:
    """The model with other basin depths, such as `z1p0_km`, under its reference rock."""
    stated = stated_ground(1, **depths_km)
    warn_if_unread(stated, model.gmms)
    for condition in conditions:
        for depth in stated:
            if not condition.follows_rock or condition.field(depth):
                warn(
                    f"the {depth.name} that you gave is the reference rock's, and has no effect on {condition.name}. "
                    f"For that, set {depth.key} in [site]."
                )
    changes: dict[str, Any] = {depth.key: float(values[0]) for depth, values in stated.items()}
    changed = {
        name: replace(condition, base=replace(condition.base, **changes))
        for name, condition in model.conditions.items()
        if condition.follows_rock
    }
    return replace(model, conditions={**model.conditions, **changed}) if changes else model


def _check_vs30(model: Model, conditions: Sequence[Condition], vs30_m_s: Floats) -> None:
    for gmm in model.gmms:
        low, high = gmm.vs30_range_m_s
        if not gmm.uses_vs30 and len(wrong := vs30_m_s[(vs30_m_s < low) | (vs30_m_s > high)]):
            raise GeohazError(
                f"{gmm.name} has no Vs30 term, and holds only for rock of {low:g} to {high:g} m/s, not "
                f"{wrong[0]:g}. Leave out the Vs30, or use ground-motion models that have one (see `geohaz gmm`)."
            )
    if any(condition.response for condition in conditions) and (vs30_m_s != model.rock.vs30_m_s).any():
        warn(
            "the Vs30 that you gave is that of the rock beneath the sediments: their factor is applied on top of it. "
            "Sites that differ in it all take the factor for the spectrum of the model's own rock."
        )


def misplacement(model: Model, lon: float, lat: float) -> str:
    """A sentence on the swap or the lost sign that would put a site within the model's bounds; "" if none would."""
    if not model.bounds or _covers(model, lon, lat):
        return ""
    return likely_cause(lon, lat, partial(within, checked_bounds(model.bounds)), "within the model's bounds")


def misplaced_sites(
    model: Model,
    lon: Sequence[float],
    lat: Sequence[float],
    reached: Sequence[bool],
    explained: Collection[int],
) -> dict[int, str]:
    """A problem for each site with no hazard that seems misplaced. One with some hazard may be meant, and only warns.

    For the sites in `explained`, the caller says why there is no hazard.
    """
    problems, doubts = {}, []
    for i, (x, y) in enumerate(zip(lon, lat, strict=True)):
        if np.isnan(x + y) or _covers(model, x, y):
            continue
        place, cause = f"longitude {x:.10g}, latitude {y:.10g}", misplacement(model, x, y)
        if cause and not reached[i]:
            problems[i] = f"{place} is outside the model's bounds, and no source reaches it. {cause}"
        elif cause:
            doubts.append(f"{place} is outside the model's bounds. {cause}")
        elif not reached[i] and i not in explained:
            doubts.append(f"every rate at {place} is 0. Check the order and signs of the coordinates.")
    if doubts:
        warn(doubts[0] + (f" {len(doubts) - 1:,} more site(s) are in doubt." if doubts[1:] else ""))
    return problems


def _covers(model: Model, lon: float, lat: float) -> bool:
    return model.bounds is not None and within(checked_bounds(model.bounds), lon, lat)


def warn_of_ranges(model: Model, lon: Floats, lat: Floats, grounds: Iterable[Grounds] = ()) -> None:
    """For a run at these places. `grounds` are those that the ground-motion models are given."""
    known = ~np.isnan(lon + lat)
    lon, lat = lon[known], lat[known]
    vs30s = []
    for ground in grounds:
        _warn_of_depths(ground)
        vs30_m_s, sediment_m = ground.column("vs30_m_s"), ground.column("sediment_m")
        if len(known_m_s := vs30_m_s[~np.isnan(vs30_m_s)]):
            vs30s += [float(known_m_s.min()), float(known_m_s.max())]
        if ((vs30_m_s > _STIFFEST_SEDIMENT_M_S) & (sediment_m > 0)).any():
            warn(
                f"Coastal Plain sediment is combined with a Vs30 over {_STIFFEST_SEDIMENT_M_S:g} m/s, which describes "
                f"no real site. Give the soil's Vs30 in [site], or with {option('--vs30', 'vs30_m_s')}."
            )
    _warn_of_gmms(model, unit_vectors(lon, lat), vs30s or [model.rock.vs30_m_s])
    if model.bounds:
        west, south, east, north = checked_bounds(model.bounds)
        off_deg = np.abs((lon - (west + east) / 2 + 180) % 360 - 180) - (east - west) / 2
        if (np.maximum(off_deg, np.maximum(south - lat, lat - north)) > _BOUNDS_MARGIN_DEG).any():
            warn(
                f"this run reaches outside the model's own bounds (longitude {west:g} to {east:g}, latitude "
                f"{south:g} to {north:g}). Its sources may not cover the area, and the hazard there may be too low."
            )


def _warn_of_depths(grounds: Grounds) -> None:
    """Of basin depths that are possible alone, but seem to be in the wrong unit."""
    vs30_m_s, *depths_km = np.broadcast_arrays(*(grounds.column(part.key) for part in (VS30, *BASIN_DEPTHS)))
    for (depth, (least_km, stiffest_m_s)), values in zip(_SHALLOWEST.items(), depths_km, strict=True):
        if 0 < (deepest_km := values[(vs30_m_s < stiffest_m_s) & (values > 0)].max(initial=0)) < least_km:
            warn(
                f"{depth.name} is at most {1000 * deepest_km:.3g} m, which is too shallow for the Vs30. If its "
                "numbers are in km, say so: they were read as metres."
            )
    z1p0_km, z2p5_km = depths_km
    if (inverted := z1p0_km > z2p5_km).any():
        warn(
            f"Z1.0 is deeper than Z2.5 at {inverted.sum():,} place(s), such as {z1p0_km[inverted][0]:.4g} km against "
            f"{z2p5_km[inverted][0]:.4g} km. Check their units, and that they are not swapped."
        )


def outline_of(bounds: Bounds) -> tuple[Floats, Floats]:
    """Some places that span a box."""
    west, south, east, north = checked_bounds(bounds)
    lon, lat = np.meshgrid(np.linspace(west, east, 3), np.linspace(south, north, 3))
    return lon.ravel(), lat.ravel()


def _warn_of_gmms(model: Model, sites: Floats, vs30s: list[float]) -> None:
    phrases: dict[str, list[str]] = {}
    for name, gmm_class in model.gmm_classes.items():
        pairs = [
            (source, variant)
            for source in model.sources
            for variant in source.variants
            if variant.gmm_class == name and variant.path.weight
        ]
        if not len(mags := np.concatenate([[], *(variant.recurrence.mags for _, variant in pairs)])):
            continue
        farthest_km = min(gmm_class.max_distance_km, _farthest_km({source for source, _ in pairs}, sites))
        of_class = []
        for branch in gmm_class.branches:
            gmm = branch.model
            used_m_s = vs30s if "rock" in model.settings or gmm.uses_vs30 else []
            if phrase := outside_range(gmm, mags, round(farthest_km), used_m_s, branch.accepted):
                of_class.append((gmm.name, phrase))
        if of_class and _reaches(model, (source for source, _ in pairs), sites):
            for gmm_name, phrase in of_class:
                phrases.setdefault(gmm_name, []).append(phrase)
    if phrases:
        alike: dict[str, list[str]] = {}
        for name, excesses in phrases.items():
            alike.setdefault(", ".join(dict.fromkeys(excesses)), []).append(name)
        uses = "; ".join(f"{', '.join(names)} at {phrase}" for phrase, names in alike.items())
        warn(
            f"ground-motion models are used beyond their stated ranges: {uses}. If that is meant, say so in an "
            "[[accepted]] table of model.toml."
        )


def _reaches(model: Model, sources: Iterable[Source], sites: Floats) -> bool:
    """Whether one of the sources may be in range of the box around the sites. With no sites, all are."""
    if not len(sites):
        return True
    lon, lat = coordinates(sites)
    bounds = lon.min(), lat.min(), lon.max(), lat.max()
    if np.ptp(lon) > 90:  # they may span the antimeridian, and a map's few places then miss its middle
        return True
    return any(may_reach(model, source, bounds) for source in dict.fromkeys(sources))


def _farthest_km(sources: Iterable[Source], sites: Floats) -> float:
    """An upper bound on the distance from a site to a source; with no sites, from the sources' middle."""
    places = unit_vectors(*shapely.get_coordinates([source.outline for source in sources]).T)
    middle = normalised((sites if len(sites) else places).mean(axis=0) + 1e-12)
    return float(arc_km(places, middle).max() + arc_km(sites, middle).max(initial=0))
