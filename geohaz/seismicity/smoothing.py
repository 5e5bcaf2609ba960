"""Smoothed seismicity: a grid of earthquake rates from a catalog, after Frankel (1995)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geohaz.arrays import Floats, Ints
from geohaz.errors import GeohazError, warn
from geohaz.seismicity.catalog import Catalog
from geohaz.seismicity.lattice import Lattice
from geohaz.sphere import EARTH_RADIUS_KM

_REACH = 3.0  # smoothing distances, beyond which the kernel holds 0.01% of an earthquake


@dataclass(frozen=True)
class SmoothingModel:
    """Count the earthquakes of `min_mag` or more since `start_year`, and smooth over `distance_km`."""

    min_mag: float
    start_year: int
    distance_km: float
    weight: float = 1.0

    def __str__(self) -> str:
        return f"{self.min_mag:g},{self.start_year},{self.distance_km:g},{self.weight:g}"


def smoothed_rates(
    catalog: Catalog,
    lattice: Lattice,
    models: Sequence[SmoothingModel],
    *,
    b_value: float,
    end_year: int,
    share: Floats | None = None,
    background_weight: float = 0.0,
) -> Floats:
    """Each cell's annual number of earthquakes at or above the models' smallest `min_mag`.

    Each model's rate is carried to that magnitude by Gutenberg-Richter, and the models are averaged by
    weight. `share` is the part of each cell that counts. A cell below the mean rate per km² moves towards
    it by `background_weight`; no cell is lowered.
    """
    _check(models, b_value, end_year, background_weight)
    share = np.ones((len(lattice.lat), len(lattice.lon))) if share is None else share
    min_mag = min(model.min_mag for model in models)
    total_weight = sum(model.weight for model in models)
    rates = np.zeros(share.shape)
    for model in models:
        counted = catalog.complete(model.min_mag, model.start_year, end_year)
        counts = spread(counted.lon, counted.lat, lattice, model.distance_km) * share
        _warn_of_short_catalog(catalog, model, end_year, found=bool(counts.any()))
        per_event = 10 ** (b_value * (model.min_mag - min_mag)) / (end_year + 1 - model.start_year)
        rates += model.weight / total_weight * per_event * counts
    if not rates.any():
        raise GeohazError(
            "No earthquake that the models count lies in or near the area. Check the area, the signs of "
            "the longitudes, and the models' magnitudes and years."
        )
    area = share * np.cos(np.radians(lattice.lat))[:, None]
    uniform = area * rates.sum() / area.sum()
    floored: Floats = rates + background_weight * np.maximum(uniform - rates, 0)
    return floored


def spread(lon: Floats, lat: Floats, lattice: Lattice, distance_km: float) -> Floats:
    """Share each epicentre among the cells around it, in proportion to area × exp(-(d / distance_km)²).

    Each sums to one over an endless lattice, so what falls off this one is lost, and an earthquake
    outside it still counts.
    """
    step = lattice.step_deg
    counts = np.zeros((len(lattice.lat), len(lattice.lon)))
    reach_deg = math.degrees(_REACH * distance_km / EARTH_RADIUS_KM) + step
    around = round(360 / step)
    middle = lattice.lon.mean()
    near = (lat > lattice.lat[-1] - reach_deg) & (lat < lattice.lat[0] + reach_deg)
    for x, y in zip((lon[near] - middle + 180) % 360 - 180 + middle, lat[near], strict=True):
        wide_deg = 180.0
        if abs(y) + reach_deg < 90:
            wide_deg = math.degrees(math.asin(math.sin(math.radians(reach_deg)) / math.cos(math.radians(y))))
        columns = _window((x - lattice.lon[0]) / step, wide_deg / step)[:around]
        on_columns = columns % around < counts.shape[1]
        if not on_columns.any():
            continue
        rows = _window((lattice.lat[0] - y) / step, reach_deg / step)
        rows = rows[np.abs(lattice.lat[0] - rows * step) <= 90]
        phi = np.radians(lattice.lat[0] - rows * step)[:, None]
        across = np.sin(np.radians(lattice.lon[0] + columns * step - x) / 2) ** 2
        haversine = (
            np.sin((phi - math.radians(y)) / 2) ** 2 + np.cos(phi) * math.cos(math.radians(y)) * across
        )
        exponent = (2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))) / distance_km) ** 2
        exponent -= exponent.min()  # so that a kernel narrower than a cell does not underflow
        kernel = np.where(exponent <= _REACH**2, np.exp(-exponent) * np.cos(phi), 0)
        on_rows = (rows >= 0) & (rows < counts.shape[0])
        counts[np.ix_(rows[on_rows], columns[on_columns] % around)] += (
            kernel[np.ix_(on_rows, on_columns)] / kernel.sum()
        )
    return counts


def _window(centre: float, reach: float) -> Ints:
    return np.arange(math.ceil(centre - reach), math.floor(centre + reach) + 1)


def _check(models: Sequence[SmoothingModel], b_value: float, end_year: int, background_weight: float) -> None:
    problems = []
    if not 0.3 <= b_value <= 2:
        problems.append(f"The b-value is {b_value:g}. Give the base-10 slope, from 0.3 to 2.")
    if not 0 <= background_weight <= 1:
        problems.append(f"The background weight is {background_weight:g}. Give a fraction from 0 to 1.")
    for model in models:
        rules = (
            (-2 <= model.min_mag <= 10, "the magnitude must be from -2 to 10"),
            (model.start_year <= end_year, f"the start year must not be after the end year, {end_year}"),
            (0 < model.distance_km <= 1000, "the distance must be in km, above 0 and up to 1000"),
            (model.weight > 0, "the weight must be above 0"),
        )
        problems += [f"Model {model}: {rule}." for holds, rule in rules if not holds]
    if not abs((total := sum(model.weight for model in models)) - 1) <= 0.002:
        problems.append(f"The models' weights add up to {total:g}. Make them add up to 1.")
    if problems:
        raise GeohazError(*problems)


def _warn_of_short_catalog(catalog: Catalog, model: SmoothingModel, end_year: int, *, found: bool) -> None:
    """Years or magnitudes that the catalog does not cover would pass for quiet ones."""
    first, last = catalog.year.min(), catalog.year.max()
    years = end_year + 1 - model.start_year
    empty = max(first - model.start_year, 0) + max(end_year + 1 - last, 0)
    if not found:
        warn(f"Model {model} counts no earthquake in or near the area, so its weight only lowers the rates.")
    elif empty > years * max(0.05, 5 / len(catalog)):
        warn(
            f"Model {model} counts the years {model.start_year} to {end_year}, but the catalog runs from "
            f"{first:.1f} to {last:.1f}. If it does not cover the other years, the rates are too low."
        )
    if found and catalog.mag.min() > model.min_mag + 0.15:
        warn(
            f"Model {model} counts from magnitude {model.min_mag:g}, but the catalog's smallest is "
            f"{catalog.mag.min():g}. If it was cut there, the rates are too low."
        )
