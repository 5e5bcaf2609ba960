"""The rock motion under a soil column, from each of the places that it can come from."""

from dataclasses import dataclass, replace

import numpy as np

from geohaz.api.deagg import SiteDeaggregator
from geohaz.api.spectra import Spectrum, uniform_hazard_spectrum
from geohaz.arrays import Floats
from geohaz.errors import GeohazError, warn
from geohaz.imt import Imt
from geohaz.model.model import Model
from geohaz.motion.accelerogram import Accelerogram
from geohaz.motion.regions import eastern_hard_rock
from geohaz.site.profile import Profile
from geohaz.site.shaking import RandomShaking, RecordedShaking, Shaking

PERIODS_S = np.array([0, *(float(f"{period_s:.3g}") for period_s in np.logspace(-2, 1, 91))])


@dataclass(frozen=True, eq=False)
class RockMotion:
    """`periods_s` are those at which it is known. `hazard` is the spectrum that it was fitted to, if a model's."""

    title: str
    shaking: Shaking
    periods_s: Floats
    hazard: Spectrum | None = None


def from_record(record: Accelerogram, name: str) -> RockMotion:
    if not record.pga_g:
        raise GeohazError(f"{name}: every acceleration is zero. Give a record with some motion.")
    return RockMotion(name, RecordedShaking(record), PERIODS_S)


def from_earthquake(profile: Profile, mag: float, distance_km: float, duration_s: float | None) -> RockMotion:
    rock = eastern_hard_rock()
    _check_rock(profile, 1000 * rock.vs_km_s, "the point source's eastern hard rock")
    title = f"M {mag:g} at {distance_km:g} km on eastern hard rock"
    return RockMotion(title, _earthquake(mag, distance_km, duration_s), PERIODS_S)


def from_spectrum(
    name: str, periods_s: Floats, values_g: Floats, mag: float, distance_km: float, duration_s: float | None
) -> RockMotion:
    """The earthquake gives the duration, and the shape between and beyond the periods."""
    shaking = _earthquake(mag, distance_km, duration_s).fitted(periods_s, values_g)
    inside = PERIODS_S[(periods_s[periods_s > 0][0] < PERIODS_S) & (periods_s[-1] > PERIODS_S)]
    title = f"{name}, as M {mag:.2f} at {distance_km:.3g} km lasting {shaking.duration_s:.3g} s"
    return RockMotion(title, shaking, np.union1d(periods_s, inside))


def from_model(
    profile: Profile,
    model: Model,
    lon: float,
    lat: float,
    *,
    poe: str | None = None,
    return_period_yr: float | None = None,
    years: float | None = None,
    earthquake: tuple[float, float] | None = None,
    duration_s: float | None = None,
) -> RockMotion:
    """The rock uniform hazard spectrum. The earthquake defaults to the leading mode at the column's own period."""
    hazard = uniform_hazard_spectrum(
        model, lon, lat, poe=poe, return_period_yr=return_period_yr, years=years, condition="rock"
    )
    periods_s = hazard.periods_s[hazard.periods_s > 0]
    if len(periods_s) < 2:
        raise GeohazError(
            f"The model {model.name} has too few periods for a spectrum. List two or more in its imts."
        )
    if not np.all(hazard.values_g > 0):
        raise GeohazError(
            f"The model {model.name} has no whole rock spectrum at longitude {lon:g}, latitude {lat:g} and "
            f"{hazard.probability}. Check the site, or ask for another probability."
        )
    _check_rock(profile, model.rock.vs30_m_s, f"the rock of {model.name}")
    if earthquake is None:
        own_s = 4 * np.sum(np.diff(profile.bottoms_m, prepend=0) / profile.vs_m_s)
        imt = Imt(float(periods_s[np.abs(np.log(periods_s / own_s)).argmin()]))
        site = SiteDeaggregator(model, lon, lat, condition="rock")
        mode = site.deaggregate(imt, annual_rate=hazard.probability.annual_rate).modes[0]
        earthquake = float(np.clip(mode.mag, 3, 9.5)), float(np.clip(mode.distance_km, 1, 1000))
    name = f"{model.name} at {lon:g}, {lat:g}, {hazard.probability}"
    return replace(
        from_spectrum(name, hazard.periods_s, hazard.values_g, *earthquake, duration_s), hazard=hazard
    )


def _earthquake(mag: float, distance_km: float, duration_s: float | None) -> RandomShaking:
    if not (3 <= mag <= 9.5 and 1 <= distance_km <= 1000):
        raise GeohazError(
            f"M {mag:g} at {distance_km:g} km is out of range. Give M 3 to 9.5, and 1 to 1000 km."
        )
    if duration_s is not None and not 0.5 <= duration_s <= 300:
        raise GeohazError(f"A duration of {duration_s:g} s is out of range. Give 0.5 to 300 s.")
    shaking = RandomShaking.of_earthquake(mag, distance_km)
    return replace(shaking, duration_s=duration_s or shaking.duration_s)


def _check_rock(profile: Profile, vs_m_s: float, whose: str) -> None:
    if not 2 / 3 < vs_m_s / profile.rock.vs_m_s < 1.5:
        warn(
            f"the profile ends on rock of {profile.rock.vs_m_s:g} m/s, but {whose} has {vs_m_s:g} m/s. End the "
            "profile on that rock, or part of the amplification is missed or counted twice."
        )
