"""Reading curves, against the closed form of a lognormal scenario."""

import numpy as np
import pytest
from scipy.stats import norm

from geohaz.hazard.curves import STANDARD_LEVELS_G as LEVELS
from geohaz.hazard.curves import Reading, level_at, rate_at
from geohaz.maps.reading import levels_at

MEDIANS = np.geomspace(0.005, 1, 40)
CURVES = 0.002 * norm.sf(np.log(LEVELS / MEDIANS[:, None]) / 0.6)


@pytest.mark.parametrize("rate", [1e-3, 4e-4, 1e-4, 1e-5])
def test_levels_and_rates_match_the_closed_form(rate):
    exact = MEDIANS * np.exp(0.6 * norm.isf(rate / 0.002))
    found, reading = level_at(LEVELS, CURVES, rate)
    assert found == pytest.approx(exact, rel=0.004)
    assert (reading == Reading.ON_CURVE).all()
    assert rate_at(LEVELS, CURVES, found) == pytest.approx(rate, rel=1e-6)


def test_values_off_the_curve_are_never_clamped():
    curves = np.array(
        [np.full(len(LEVELS), 1e-5), np.full(len(LEVELS), 1.0), 0 * LEVELS, 1.0 * (LEVELS < 0.45)]
    )
    found, reading = level_at(LEVELS, curves, 1e-3)
    assert list(reading) == [Reading.BELOW, Reading.ABOVE, Reading.BELOW, Reading.AT_END]
    assert np.isnan(found[:3]).all()
    assert 0.4 <= found[3] <= 0.5


def test_the_compiled_reading_of_a_map_is_the_plain_one():
    random, levels = np.random.default_rng(2), np.cumprod(np.linspace(1.2, 2.5, 9)) / 1000
    falls = random.exponential(1.2, (30, 20, 9)) * (random.random((30, 20, 9)) > 0.1)
    rates = np.exp(random.uniform(-9, 2, (30, 20, 1)) - falls.cumsum(axis=-1)).astype(np.float32)
    rates[np.arange(9) >= random.integers(0, 20, (30, 20, 1))] = 0
    rates[3] = np.nan
    (values, readings), (plain, plain_readings) = (
        read(levels, rates, [2e-3, 4e-4]) for read in (levels_at, level_at)
    )
    assert np.unique(plain_readings).tolist() == [0, 1, 2, 3]
    np.testing.assert_array_equal(readings, plain_readings)
    np.testing.assert_allclose(values, plain, rtol=1e-9)
