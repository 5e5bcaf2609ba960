"""The USGS 2018 model against nshmp-haz's own results for it, and against the totals in its files.

The worst misfit is 1.47%, over 7 sites, 6 measures, and Vs30 3,000 and 760 m/s. The methods differ. geohaz
spreads grid nodes over their cells, computes the distance averaged over strike, takes faults as planes, and
measures the 1,000 km limit on grids on the sphere. nshmp-haz splits nodes in 16 within 40 km and pools them
in 5 km rings, reads that distance from a table in whole km, meshes faults at 1 km, and measures the limit to
a node on a flat Earth.

For faults both apply the limit to a trace's nearer end. Myrtle Beach lies 50 m beyond it from a New Madrid
trace that would add 7% at 2 s and 475 years. Cheraw and Meers are too far from these sites to count.
"""

import numpy as np
import pandas as pd
import pytest

from geohaz import compute_curves

RATES = 1 / np.array([475, 2475, 10_000])
SITES = (
    "Charleston",
    "Columbia",
    "Florence",
    "Greenville",
    "Myrtle Beach",
    "Savannah River Site",
    "Summerville",
)


def levels_at_rates(levels_g, rates):
    """Log-log interpolation, as the USGS reads its curves."""
    levels_g, rates = np.asarray(levels_g)[rates > 0], np.asarray(rates)[rates > 0]
    return np.exp(np.interp(-np.log(RATES), -np.log(rates), np.log(levels_g)))


def worst_misfits(model, expected):
    """By site, over Vs30, measure and return period."""
    places = expected.drop_duplicates(["site", "vs30"])
    curves = compute_curves(model, places.lon, places.lat, vs30_m_s=places.vs30.tolist())
    worst = dict.fromkeys(places.site, 0.0)
    for i, place in enumerate(places.itertuples()):
        for imt, rows in expected[(expected.site == place.site) & (expected.vs30 == place.vs30)].groupby(
            "imt"
        ):
            assert curves.levels_g[imt].tolist() == rows.level_g.tolist()
            ours = levels_at_rates(rows.level_g, curves.annual_rate["rock", imt][i])
            misfit = np.abs(ours / levels_at_rates(rows.level_g, rows.annual_rate) - 1).max()
            worst[place.site] = max(worst[place.site], misfit)
    return worst


@pytest.fixture(scope="module")
def expected(reference):
    return pd.read_csv(reference / "usgs_2018" / "expected.csv")


@pytest.fixture(scope="module")
def misfits(usgs_model, expected):
    return worst_misfits(usgs_model, expected)


@pytest.mark.parametrize("site", SITES)
def test_within_3_percent_of_nshmp_haz(misfits, site):
    assert len(misfits) == 7
    print(f"{site}: {misfits[site]:.2%}")
    assert misfits[site] < 0.03


def test_the_weights_form_a_logic_tree(usgs_model):
    weights = {point.name: sorted(branch.weight for branch in point.branches) for point in usgs_model.tree}
    assert weights["Smoothed seismicity"] == pytest.approx([0.2, 0.2, 0.3, 0.3])
    assert weights["Charleston"] == pytest.approx([0.2, 0.3, 0.5])
    assert weights["Mmax of Craton [1,3,4]"] == pytest.approx([0.1, 0.2, 0.2, 0.5])
    assert {"New Madrid", "Cheraw", "Meers", "Marianna", "Eastern Rift Margin, south"} <= weights.keys()
    assert not any("rate_factor" in table for table in usgs_model.settings["sources"].values())
    charleston = [v for source in usgs_model.sources if "charleston" in source.layer for v in source.variants]
    assert sum(v.path.weight * v.rate_per_yr for v in charleston) == pytest.approx(1.8904e-3, rel=1e-4)


def test_every_node_and_measure_is_there(usgs_model):
    rasters = [source.drawing for source in usgs_model.sources if hasattr(source.drawing, "factor")]
    assert sum(len(cells.lon) for cells in rasters) == 589_274
    assert len(usgs_model.levels_g) == 22
    assert [imt.period_s for imt in usgs_model.imts] == [0, 0.1, 0.2, 0.5, 1, 2]
    assert usgs_model.rock.vs30_m_s == 760
    assert "preliminary" in usgs_model.caveat
