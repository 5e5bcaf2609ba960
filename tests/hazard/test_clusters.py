"""Clusters against the closed form: the mean over models of rate × (1 - Π(1 - P))."""

import numpy as np
import pytest
from shapely import LineString
from toy_models import write_model

from geohaz import GeohazError, compute_curves, load_model

MEMBER = {
    "recurrence": "characteristic",
    "mag": "7 7.6",
    "mag_weights": "0.3 0.7",
    "dip_deg": 90,
    "bottom_km": 15,
}
TRACES = [LineString([(-90, 35.5), (-89.6, 36.1)]), LineString([(-89.5, 36.3), (-89.1, 37.0)])]


def curve(folder, features, gmms, lon=-89.0, extra=""):
    model = load_model(write_model(folder, {"faults": features}, gmms, extra))
    return compute_curves(model, lon, 35.5, imt="PGA", levels_g=[0.001, 0.05, 0.3, 1]).annual_rate[
        "rock", "PGA"
    ][0]


def members(*intervals_yr):
    return [
        (t, MEMBER | {"interval_yr": years, "cluster": "a"})
        for t, years in zip(TRACES, intervals_yr, strict=True)
    ]


def test_an_episode_counts_once(tmp_path):
    expected = 0
    for name, weight in (("toro1997", 0.4), ("campbell2003", 0.6)):
        chances = [
            curve(tmp_path, [(trace, MEMBER | {"rate_per_yr": 1})], f'{{ name = "{name}" }}')
            for trace in TRACES
        ]
        expected += weight * (1 - np.prod(1 - np.array(chances), axis=0)) / 500
    both = '{ name = "toro1997", weight = 0.4 }, { name = "campbell2003", weight = 0.6 }'
    assert curve(tmp_path, members(500, 500), both) == pytest.approx(expected, rel=1e-3)


def test_a_cluster_counts_whole_or_not_at_all(tmp_path):
    gmm, near = '{ name = "toro1997" }', "[calculation]\nmax_distance_km = 60\n"
    assert curve(tmp_path, members(500, 500), gmm, -90.2, near) == pytest.approx(
        curve(tmp_path, members(500, 500), gmm, -90.2)
    )
    assert not curve(tmp_path, members(500, 500), gmm, -92, near).any()


def test_members_must_share_their_rate(tmp_path):
    with pytest.raises(GeohazError, match="in cluster 'a', faults 2 and faults 1 differ in rate"):
        curve(tmp_path, members(500, 1000), '{ name = "toro1997" }')
