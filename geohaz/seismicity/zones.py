"""A recurrence line for each zone, and what to do where there are too few earthquakes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geohaz.arrays import Bools, Floats
from geohaz.errors import GeohazError, warn
from geohaz.model.magnitudes import mblg_from_mw
from geohaz.seismicity.catalog import Catalog
from geohaz.seismicity.declustering import mainshocks
from geohaz.seismicity.weichert import B_RANGE, Bins, Completeness, fit_a, fit_b

FEWEST_FOR_B = 25  # the standard error of b is then about 20%


@dataclass(frozen=True)
class Zone:
    label: str
    outline: Any
    max_mag: float | None = None
    """In Mw, whatever the catalog's scale."""


@dataclass(frozen=True)
class ZoneFit:
    events: int
    a_value: float | None
    """None if the zone has no earthquakes."""
    a_error: float | None
    b_value: float | None
    b_error: float | None
    b_from: str
    """One of "zone", "all zones" and "fixed"."""


def rounding_of(mags: Floats) -> float:
    """The step that most of the magnitudes are rounded to: 0.1, 0.01 or 0."""
    tenths, hundredths = (np.mean(np.abs(mags - mags.round(digits)) < 1e-5) for digits in (1, 2))
    if 0.3 < tenths < 0.8:
        warn(
            f"{tenths:.0%} of the magnitudes are rounded to 0.1, and the rest are not. The rates are about "
            "10% lower with --rounding 0.1 than with --rounding 0; the truth lies between."
        )
    return 0.1 if tenths > 0.55 else 0.01 if hundredths > 0.55 else 0.0


def fit_zones(
    catalog: Catalog, zones: Sequence[Zone], complete: Completeness, b_value: float | None = None
) -> list[ZoneFit]:
    """Fit each zone. One that cannot give its own b takes the b of all the zones together."""
    if b_value is not None and not B_RANGE[0] <= b_value <= B_RANGE[1]:
        raise GeohazError(f"The b-value is {b_value:g}. Give the base-10 slope, from 0.3 to 2.")
    for mag, year in complete.periods:
        catalog.warn_if_short(f"Complete {mag:g},{year}", mag, year, complete.end_year)
    events = catalog.select(complete.counted(catalog))
    inside = np.array([_inside(events, zone.outline) for zone in zones])
    _check_events(events, inside)
    counts = [_bins(events.select(own), zone, complete) for zone, own in zip(zones, inside, strict=True)]
    shared = fit_b(counts) if inside.any(axis=0).sum() >= FEWEST_FOR_B else None
    return [_fit(zone, bins, b_value, shared) for zone, bins in zip(zones, counts, strict=True)]


def _inside(events: Catalog, outline: Any) -> Bools:
    """Epicentres are nudged north-east, so that one on the edge between two zones counts in just one."""
    lon = events.lon + 360 * np.round((outline.centroid.x - events.lon) / 360)
    return np.asarray(shapely.contains_xy(outline, lon + 1e-8, events.lat + 1.7e-8))


def _check_events(events: Catalog, inside: Bools) -> None:
    if not (used := inside.any(axis=0)).any():
        raise GeohazError(
            "No earthquake of the complete periods lies in any zone. Check the zones, the signs of the "
            "longitudes, and the periods' magnitudes and years."
        )
    if twice := np.count_nonzero(inside.sum(axis=0) > 1):
        warn(
            f"The zones overlap: {twice:,} earthquake(s) count in more than one, and would in the hazard too."
        )
    if (dependent := 1 - mainshocks(events)[used].mean()) > 0.15:
        warn(
            f"{dependent:.0%} of the counted earthquakes look like aftershocks or foreshocks, which raise "
            "a and b. Run `geohaz catalog decluster` first."
        )


def _bins(events: Catalog, zone: Zone, complete: Completeness) -> Bins:
    if (top := zone.max_mag) is None:
        return complete.bins(events.mag)
    if events.scale == "mblg":
        top = float(mblg_from_mw(top))
    if top < complete.min_mag + 0.5:
        raise GeohazError(
            f"{zone.label}: its max_mag, {zone.max_mag:g}, leaves too little above the smallest complete "
            "magnitude to fit. Raise it, or leave it blank."
        )
    if len(events) and events.mag.max() > top + complete.rounding / 2:
        warn(
            f"{zone.label}: has had an earthquake of magnitude {events.mag.max():g}, above its max_mag of Mw "
            f"{zone.max_mag:g}. It is counted at that limit. Raise max_mag, unless another source stands for it."
        )
    return complete.bins(events.mag, top)


def _fit(zone: Zone, bins: Bins, fixed_b: float | None, shared: tuple[float, float] | None) -> ZoneFit:
    if not (count := int(bins.counts.sum())):
        warn(
            f"{zone.label}: has no earthquake in the complete periods, so its a_value is left blank. That is "
            "not a rate of zero: merge it with a neighbour, or fill in a_value and b_value yourself."
        )
        return ZoneFit(0, None, None, fixed_b, None, "" if fixed_b is None else "fixed")
    few = f"{zone.label}: has only {count} earthquake(s)"
    rough = f"Its rate is uncertain by {count**-0.5:.0%} or more."
    if fixed_b is not None:
        if count < FEWEST_FOR_B:
            warn(f"{few}. {rough}")
        return ZoneFit(count, *fit_a(bins, fixed_b), fixed_b, None, "fixed")
    if count >= FEWEST_FOR_B and (own := fit_b([bins])):
        return ZoneFit(count, *fit_a(bins, *own), *own, "zone")
    why = (
        f"{few}, and b needs {FEWEST_FOR_B}"
        if count < FEWEST_FOR_B
        else f"{zone.label}: its b-value is not within 0.3 to 2, which suggests wrong complete periods"
    )
    if shared is None:
        raise GeohazError(f"{why}. All the zones together give none either. Fix it with --b-value.")
    warn(f"{why}. It takes the b of all the zones together, {shared[0]:.2f}. {rough}")
    return ZoneFit(count, *fit_a(bins, *shared), *shared, "all zones")
