"""Imported jobs against OpenQuake 3.26.2. `tests/openquake_compare.py --remake` makes the stored results.

Worst misfits: state_benchmark 0.85%; points 0.12%; multipoint 1.06%; arctic_zone 0.19%; bent_faults,
characteristic, site_model and no_sigma 0.12%; coarse_mesh 1.14%, at the distance limit; branches 0.49%;
geometry_branches 0.08%; curved_faults 0.22% for complex faults and 1.98% for kites.

fine_zone and coarse_zone are one zone, which OpenQuake samples at 1.25 and 20 km: 1.06% and 23%, or 0.06% on
its lattice. In branches_50_years geohaz is higher by up to 3.1% at 475 years and 0.3% at 2,475; at the site
whose branches differ tenfold in rate, by 38% and 3.3%; with `use_rates`, by 0.06%. listed_ruptures is within
0.9%, but 3.2% at 475 years beside a rupture whose count is far from Poisson. A rupture that can occur only
once is low in rate by up to 0.1% at 475 years if `investigation_time` is 1, and 5% if it is 50.

OpenQuake's own cases are imported with --sample-zones and --hazardlib, and compared at 475 and 2,475 years
with their expected curves. Where those are missing or differ, OpenQuake runs a copy with more levels, which
enumerates the tree, averages rates and takes no shortcuts for points. A huge tree is run a source at a time.
Of the refused cases, 12 have a GSIM that reads Rx, azimuth, the place or a site term that varies; 8 have
amplification, `reqv_file` or `site_labels`; and 3 have MMI, gridded ruptures or sites over 1 km high.
"""

import os

import numpy as np
import pytest
from openquake_compare import JOBS, misfits, qa_outcomes, stored, summary

# OpenQuake's 20 km lattice is its own error in one, and its mean of 50-year probabilities differs in the next.
# The last has a rupture whose count is far from Poisson.
EXPLAINED = ("coarse_zone", "branches_50_years", "listed_ruptures")


def worst(name, sample_zones=False):
    found = misfits(JOBS[name] / "job.ini", stored(JOBS[name]), sample_zones)
    print(f"{name}: {summary(found)}")
    assert np.isfinite(found).mean() > 0.8
    return np.nanmax(np.abs(found))


def test_state_benchmark():
    assert len(stored(JOBS["state_benchmark"])) == 30 * 8
    assert worst("state_benchmark") < 0.03


@pytest.mark.parametrize("name", sorted(JOBS.keys() - {"state_benchmark", *EXPLAINED}))
def test_small_jobs(name):
    assert worst(name) < 0.02


def test_a_coarse_lattice_is_the_whole_of_a_zones_misfit():
    assert worst("coarse_zone") > 0.05
    assert worst("coarse_zone", sample_zones=True) < 0.005


def test_a_mean_of_probabilities_is_a_little_below_a_mean_of_rates():
    job = JOBS["branches_50_years"]
    found = misfits(job / "job.ini", stored(job))
    assert found[:, 0].min() > 0 and found[:, 0].max() > 3 * np.abs(found[:, 2]).max()


def test_rates_that_stand_for_probabilities_are_exact_at_rare_levels():
    job = JOBS["listed_ruptures"]
    ratios = np.abs(misfits(job / "job.ini", stored(job)))
    assert ratios[:, 1:].max() < 0.01 and 0.02 < ratios[:, 0].max() < 0.04


@pytest.mark.skipif(
    not os.environ.get("GEOHAZ_OPENQUAKE"),
    reason="set GEOHAZ_OPENQUAKE to a Python environment with OpenQuake",
)
def test_openquakes_own_cases():
    outcomes = {name: outcome for name, outcome, _ in qa_outcomes(os.environ["GEOHAZ_OPENQUAKE"])}
    assert list(outcomes.values()).count("within 2%") >= 94
