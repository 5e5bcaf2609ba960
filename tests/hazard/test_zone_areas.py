"""A zone's rate on each distance node, against the areas that shapely cuts from it with circles."""

import numpy as np
import pytest
import shapely

from geohaz.core.sphere import EARTH_RADIUS_KM, local_frames
from geohaz.hazard.ruptures.zone_areas import ZoneRings
from geohaz.model.sources.epicentres import Zone

HOLED = shapely.Polygon(
    [(0, 0), (1, 0), (1.2, 0.9), (0.5, 0.4), (0, 1)], [shapely.box(0.1, 0.1, 0.3, 0.3).exterior]
)
SITES = {
    "inside": (0.7, 0.2),
    "in the hole": (0.2, 0.2),
    "on a corner": (0, 0),
    "on an edge": (0.5, 0),
    "outside": (-0.3, 0.4),
    "at the limit": (-0.8, 0.5),
}
PER_ROOT_KM = 2.0


def on_nodes(zone, site, nodes):
    weights = np.zeros((2, 1, nodes), np.float32)
    # The first site must leave nothing behind for the second.
    frames = local_frames([0.6, site[0]], [0.1, site[1]])
    ZoneRings([(zone, zone.area_km2)]).spread(frames, PER_ROOT_KM, weights)
    return weights[1, 0]


@pytest.mark.parametrize("nodes", [21, 24, 33], ids=["cut", "cut at a whole block", "whole"])
@pytest.mark.parametrize("site", SITES.values(), ids=SITES)
def test_the_area_under_each_tent(site, nodes):
    zone, frame = Zone.drawn(HOLED, great_circles=False), local_frames([site[0]], [site[1]])[0]
    shell, hole = (
        EARTH_RADIUS_KM * np.sqrt(2 / (1 + ring @ frame[0]))[:, None] * (ring @ frame[1:].T)
        for ring in zone.rings
    )
    # A tent's area is the rise in the mean, from one interval of the squared chord to the next, of the area within.
    s = (np.arange(nodes) / PER_ROOT_KM) ** 4
    within = np.append(s[:-1, None] + np.diff(s)[:, None] * (np.arange(24) + 0.5) / 24, s[-1])
    circles = shapely.buffer(shapely.Point(0, 0), np.sqrt(within), quad_segs=200)
    areas_km2 = shapely.area(shapely.intersection(circles, shapely.Polygon(shell, [hole])))
    expected = np.diff([0, *areas_km2[:-1].reshape(-1, 24).mean(axis=1), areas_km2[-1]])
    assert on_nodes(zone, site, nodes) == pytest.approx(expected, rel=1e-3, abs=3e-4 * expected.max())


def test_a_small_zone_keeps_its_rate_far_away_and_has_none_out_of_reach():
    zone = Zone.drawn(shapely.box(4, 0, 4.009, 0.009), great_circles=False)
    rates = on_nodes(zone, (0, 0), 46)
    assert np.flatnonzero(rates).tolist() == [42, 43]
    assert rates.sum() == pytest.approx(zone.area_km2, 1e-5)
    assert not on_nodes(zone, (0, 0), 43).any()
