"""Recurrence and rupture size against closed forms.

Equation numbers are those of Idriss, Archuleta & Abrahamson (2018), section 3.4, which works in dyne-cm.
"""

import math

import numpy as np
import pytest
from scipy.stats import norm, truncnorm

from geohaz.model.magnitudes import mblg_from_mw, mw_from_mblg
from geohaz.model.parameters import Parameters
from geohaz.model.recurrence import build_recurrence
from geohaz.model.scaling import build_scaling

AREA_KM2 = 600
MOMENT_RATE = 3e11 * AREA_KM2 * 1e10 * 0.2  # equation 11, at 2 mm a year
GR = {"b_value": 0.9, "min_mag": 5.0, "max_mag": 7.25}


def moment(mag):
    return 10 ** (1.5 * mag + 16.05)


def recurrence(kind, **values):
    return build_recurrence(Parameters({"recurrence": kind, **values}), AREA_KM2)


def above(found, mag):
    return found.rates_per_yr[found.mags > mag].sum()


@pytest.mark.parametrize("mag", [5, 5.7, 7.2])
@pytest.mark.parametrize("rate", [{"rate_per_yr": 0.04}, {"interval_yr": 25}])
def test_a_stated_rate_follows_equation_10(rate, mag):
    expected = 0.04 * (1 - (1 - 10 ** (-0.9 * (mag - 5))) / (1 - 10 ** (-0.9 * 2.25)))
    assert above(recurrence("gutenberg-richter", **GR, **rate), mag) == pytest.approx(expected)


@pytest.mark.parametrize("rate", [{"a_value": 3.0}, {"rate_per_yr": 10**0.3, "rate_mag": 3.0}])
def test_an_a_value_is_the_line_of_equation_7_cut_at_the_top(rate):
    found = recurrence("gutenberg-richter", **GR, **rate)
    assert above(found, 6) == pytest.approx(10 ** (3 - 0.9 * 6) - 10 ** (3 - 0.9 * 7.25))


@pytest.mark.parametrize(("step", "tolerance"), [(0.01, 1e-4), (0.1, 3e-3)])  # moment is taken at bin centres
@pytest.mark.parametrize("smallest", [5.0, 0.0])
def test_slip_follows_equation_13(step, tolerance, smallest):
    k = 10 ** (-0.9 * (7.25 - smallest))
    total = (1.5 - 0.9) * (1 - k) * MOMENT_RATE / (0.9 * (k * moment(7.25) - moment(smallest)))
    found = recurrence("gutenberg-richter", **GR, slip_mm_yr=2, mag_step=step, moment_min_mag=smallest)
    expected = total * (10 ** (-0.9 * (5 - smallest)) - k) / (1 - k)
    assert found.rate_per_yr == pytest.approx(expected, rel=tolerance)


def test_the_maximum_magnitude_follows_equation_14():
    found = recurrence("maximum-magnitude", mag=7.0, slip_mm_yr=2, b_value=0.8, min_mag=5.0)
    rate = MOMENT_RATE / moment(7)
    assert [above(found, m) for m in (6.9, 6, 5)] == pytest.approx([rate, rate, rate * 10**0.8])


def test_youngs_coppersmith_follows_their_closed_form():
    """Youngs & Coppersmith (1985), with a box half a unit wide at the density of one unit below it."""
    b, c, beta, top = 0.9, 1.5, 0.9 * math.log(10), 7.03
    fall = math.exp(-beta * (top - 5 - 0.5))
    bracket = b * 10 ** (-c / 2) / (c - b) + b * math.exp(beta) * (1 - 10 ** (-c / 2)) / c
    exponential = MOMENT_RATE * (1 - fall) / (fall * moment(top) * bracket)
    box = exponential * beta * math.exp(-beta * (top - 5 - 1.5)) / (2 * (1 - fall))
    values = {"b_value": b, "min_mag": 5.0, "mag": top - 0.25, "mag_step": 0.01, "moment_min_mag": 0.0}
    found = recurrence("youngs-coppersmith", slip_mm_yr=2, **values)
    assert [above(found, 5), above(found, top - 0.5)] == pytest.approx([exponential + box, box], rel=1e-4)


def test_the_normal_matches_scipy():
    found = recurrence("normal", mag=6.5, mag_sigma=0.25, max_mag=6.8, rate_per_yr=0.01)
    assert above(found, 6.4) == pytest.approx(0.01 * truncnorm(-2, 1.2, 6.5, 0.25).sf(6.4))


def test_characteristic_magnitudes_share_the_events():
    found = recurrence("characteristic", mag=(7.5, 7.1), mag_weights=(0.25, 0.75), slip_mm_yr=2)
    assert found.rates_per_yr @ moment(found.mags) == pytest.approx(MOMENT_RATE)
    assert found.rates_per_yr[0] == pytest.approx(3 * found.rates_per_yr[1])


def test_a_table_is_sorted_summed_and_scaled():
    found = recurrence("incremental", mag=(6, 5, 6, 7), rates_per_yr=(1, 8, 2, 0), rate_factor=0.5)
    assert (found.mags.tolist(), found.rates_per_yr.tolist()) == ([5, 6], [4, 1.5])


def test_mblg_limits():
    """Mw 5 and 7 are mbLg 5.285 and 6.84 by equation 2 of Chapman & Talwani."""
    assert mblg_from_mw([5, 7]) == pytest.approx([5.285, 6.84], abs=2e-3)
    assert mw_from_mblg(mblg_from_mw(6.1)) == pytest.approx(6.1)
    found = recurrence("gutenberg-richter", **GR | {"max_mag": 7.0}, a_value=3.0, mag_scale="mblg")
    assert found.rate_per_yr == pytest.approx(10 ** (3 - 0.9 * 5.285) - 10 ** (3 - 0.9 * 6.84), rel=2e-3)
    assert found.mags == pytest.approx(np.arange(5.05, 7, 0.1))


def sizes(name, mag, rake_deg=0, most_km=(1e4, 1e4), **values):
    return build_scaling(Parameters({"scaling": name, **values}), rake_deg, True).sizes(mag, *most_km)


@pytest.mark.parametrize(
    ("name", "rake_deg", "areas_km2"),
    [  # from running OpenQuake's WC1994 at M 5.5 and 7
        ("wc1994", 0, [33.8844, 758.578]),
        ("wc1994", 45, [33.8844, 758.578]),
        ("wc1994", 135, [33.8844, 758.578]),
        ("wc1994", 90, [25.1189, 741.310]),
        ("wc1994", -90, [43.6516, 741.310]),
        ("wc1994-all", 90, [32.7341, 758.578]),
    ],
)
def test_wells_coppersmith_areas(name, rake_deg, areas_km2):
    assert [math.prod(sizes(name, m, rake_deg)[0]) for m in (5.5, 7)] == pytest.approx(areas_km2, rel=1e-5)


def test_wells_coppersmith_surface_length():
    assert sizes("wc1994-length", 7)[0][0] == pytest.approx(10 ** (-3.22 + 0.69 * 7))


@pytest.mark.parametrize(
    ("mag", "km"), [(6, (200**0.5, 50**0.5)), (6.47, (10**2.47 / 12, 12)), (7, (25, 12))]
)
def test_a_rupture_keeps_its_aspect_then_its_area_then_the_fault(mag, km):
    assert sizes("peer", mag, most_km=(25, 12))[0][:2] == pytest.approx(km)


def test_scatter_in_area_is_a_normal_cut_at_two_sigma():
    """At 21 points, as PEER's Set 1 case 3 states it."""
    length, width, share = np.transpose(sizes("area-law", 6, area_a=-4, area_b=1, area_sigma=0.25))
    z = (np.log10(length * width) - 2) / 0.25
    assert z == pytest.approx(np.linspace(-2, 2, 21))
    assert share == pytest.approx(norm.pdf(z) / norm.pdf(z).sum())
