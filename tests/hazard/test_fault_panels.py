"""Merged ruptures against the engine's own sum of every rupture, model by model, so that no kink is averaged out."""

import numpy as np
import pytest
from shapely import LineString
from toy_models import GR, write_model

from geohaz import Imt, load_model
from geohaz.core.sphere import local_frames
from geohaz.hazard.batches import RATE, RJB, RRUP
from geohaz.hazard.curves import level_at
from geohaz.hazard.engine import Engine
from geohaz.hazard.exceedance import Keep
from geohaz.hazard.ruptures import faults

BENT = LineString([(0, 0), (0.1, 0.2), (0.05, 0.35), (0.25, 0.5)])
LONG, SHORT = LineString([(-0.4, -0.6), (0.6, 1.1)]), LineString([(0, 0), (0.25, 0.55)])
MANY = {**GR, "min_mag": 5.5, "a_value": 3.5, "mag_step": 0.1, "top_km": 1, "bottom_km": 14}
ONE = {"recurrence": "characteristic", "mag": 6.9, "interval_yr": 100, "top_km": 0, "bottom_km": 20}
THRUST = {"dip_deg": 35, "dip_dir": "SE", "rake_deg": 90, "trace_at": "surface"}
NORMAL = {"dip_deg": 50, "dip_dir": "SE", "rake_deg": -90, "mesh_km": 2}
FAULTS = {
    "bent thrust": (BENT, MANY | THRUST),
    "bent thrust on a mesh": (BENT, MANY | THRUST | {"mesh_km": 2}),
    "bent and vertical": (BENT, MANY | {"dip_deg": 90}),
    "long, on a mesh": (LONG, MANY | {"a_value": 4, "dip_deg": 90, "mesh_km": 2}),
    "long, of one magnitude": (LONG, ONE | {"dip_deg": 90}),
    "long thrust": (LONG, ONE | {"dip_deg": 45, "dip_dir": "SE", "rake_deg": 90}),
    "short and normal": (SHORT, MANY | NORMAL),
    "coarse magnitudes": (SHORT, MANY | NORMAL | {"mag_step": 0.25}),
    "a high b-value": (SHORT, MANY | NORMAL | {"a_value": 6.5, "b_value": 1.5}),
    "small earthquakes": (SHORT, MANY | NORMAL | {"a_value": 3.3, "min_mag": 5, "max_mag": 5.7}),
    "few magnitudes": (BENT, MANY | THRUST | {"a_value": 3.8, "max_mag": 6.2}),
}
CLASSES = {
    "tabled": (["ab1995", "campbell2003", "toro1997", "sadigh1997", "frankel1996"], 2500),
    "direct": (["ask2014", "bssa2014", "cb2014", "cy2014", "idriss2014"], 760),
}
# A spiral from 3 km out to beyond the distance limit.
AWAY_DEG, AZIMUTH = np.geomspace(0.03, 3.2, 240), 2.4 * np.arange(240)
LON, LAT = 0.1 + AWAY_DEG * np.sin(AZIMUTH), 0.25 + AWAY_DEG * np.cos(AZIMUTH)


def toy(folder, fault, gmm_class):
    names, vs30_m_s = CLASSES[gmm_class]
    gmms = ", ".join(f'{{ name = "{name}", weight = 0.2 }}' for name in names)
    extra = f"[calculation]\ntruncation_sigma = 3\nmax_distance_km = 300\n[rock]\nvs30_m_s = {vs30_m_s}\n"
    return load_model(write_model(folder, {"one": [FAULTS[fault]]}, gmms, extra))


@pytest.mark.slow
@pytest.mark.parametrize("gmm_class", CLASSES)
@pytest.mark.parametrize("fault", FAULTS)
def test_each_model_is_within_half_a_percent(tmp_path, monkeypatch, fault, gmm_class):
    model, levels_g, motions = toy(tmp_path, fault, gmm_class), np.geomspace(1e-4, 8, 400), []
    for share in (faults.PANEL_SHARE, 0.0):
        monkeypatch.setattr(faults, "PANEL_SHARE", share)
        rates = Engine(model, [Imt(0), Imt(1)], levels_g, Keep.BRANCHES).rates(LON, LAT)
        motions.append(level_at(levels_g, rates, [2e-3, 4e-4, 1e-4, 1e-5])[0])
    worst = np.nanmax(np.abs(np.divide(*motions) - 1))
    print(f"worst misfit {worst:.3%}")
    assert 0 < worst < 0.005


@pytest.mark.parametrize("gmm_class", CLASSES)
@pytest.mark.parametrize("fault", FAULTS)
def test_fewer_ruptures_keep_the_rate_in_range_and_its_mean_distances(
    tmp_path, monkeypatch, fault, gmm_class
):
    model, counts, sums = toy(tmp_path, fault, gmm_class), [0, 0], np.zeros((2, 3, len(LON)))
    for way, share in enumerate((faults.PANEL_SHARE, 0.0)):
        monkeypatch.setattr(faults, "PANEL_SHARE", share)
        (term,) = Engine(model, [Imt(0)], np.ones(1)).groups.groups[0].terms
        for batch in term.ruptures(local_frames(LON, LAT)):
            site, values = batch.site[: batch.count], batch.values[:, : batch.count]
            assert (values[RATE] > 0).all()
            counts[way] += batch.count
            for row, factor in enumerate((1, values[RJB] + 10, values[RRUP] + 10)):
                sums[way, row] += np.bincount(site, values[RATE] * factor, len(LON))
    assert counts[0] < counts[1] / 2
    assert sums[0, 0] == pytest.approx(sums[1, 0], 1e-9) and not sums[0, 0, -1]
    assert sums[0, 1:] == pytest.approx(sums[1, 1:], 0.01)
