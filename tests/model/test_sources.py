"""Zones, faults and logic trees, through ordinary layers."""

import math

import numpy as np
import pytest
from pyproj import Geod
from shapely import LineString, MultiLineString, MultiPolygon, Polygon, affinity, box
from toy_models import GR, write_model

from geohaz import load_model

ZONE = GR | {"depth_km": 5}
FAULT = GR | {"dip_deg": 45, "top_km": 2, "bottom_km": 12}
TRACE = [(-81, 33), (-80.9, 33.2), (-80.9, 33.5)]


def geometry(folder, shape, values):
    return load_model(write_model(folder, {"one": [(shape, values)]})).sources[0].variants[0].geometry


def box_km2(west, south, east, north):
    return (
        6371**2 * math.radians(east - west) * (math.sin(math.radians(north)) - math.sin(math.radians(south)))
    )


@pytest.mark.parametrize("east", [-81, 178.5])
@pytest.mark.parametrize("clockwise", [False, True])
def test_a_zone_with_a_hole_and_an_island_has_its_area_on_the_sphere(tmp_path, east, clockwise):
    outer, hole, island = (0, 50, 4, 54), (1, 51, 2, 53), (5, 50, 6, 51)
    shape = affinity.translate(MultiPolygon([box(*outer) - box(*hole), box(*island)]), east)
    zone = geometry(tmp_path, shape.reverse() if clockwise else shape, ZONE).place
    assert zone.area_km2 == pytest.approx(box_km2(*outer) - box_km2(*hole) + box_km2(*island), rel=1e-4)
    cells = zone.cells(10)
    on_island = (cells.lon - east) % 360 > 4.5
    assert cells.factor[on_island].sum() == pytest.approx(box_km2(*island) / zone.area_km2, rel=1e-3)


def test_great_circle_edges_match_geographiclib(tmp_path):
    shape = Polygon([(0, 50), (20, 50), (10, 60)])
    zone = geometry(tmp_path, shape, ZONE | {"edges": "great-circle"}).place
    assert zone.area_km2 == pytest.approx(Geod(a=6371, b=6371).geometry_area_perimeter(shape)[0])


@pytest.mark.parametrize(
    ("shape", "dip_dir"),
    [
        *((LineString(points), side) for points in (TRACE, TRACE[::-1]) for side in ("E", "se", 100, "100")),
        (LineString(TRACE), "right"),
        (LineString(TRACE[::-1]), "Left"),
        (LineString([TRACE[0], *TRACE]), "E"),
        (MultiLineString([TRACE[1:], TRACE[:2]]), "right"),
        (MultiLineString([TRACE[:0:-1], TRACE[:2]]), "E"),
    ],
)
def test_a_fault_is_the_same_however_it_is_drawn(tmp_path, shape, dip_dir):
    fault = geometry(tmp_path, shape, FAULT | {"dip_dir": dip_dir, "trace_at": "surface"})
    sphere = Geod(a=6371, b=6371)
    assert fault.trace == tuple(TRACE)
    assert fault.dip_azimuth_deg == pytest.approx(sphere.inv(*TRACE[0], *TRACE[-1])[0] + 90, abs=0.1)
    expected = [sphere.geometry_length(LineString(TRACE)), 10 * 2**0.5, 2]
    assert [fault.length_km, fault.width_km, fault.offset_km] == pytest.approx(expected)


TREE = """
[[logic_tree]]
name = "sets"
branches = [{ weight = 0.7, layers = ["a"] }, { weight = 0.3, layers = ["b"] }]
[[logic_tree]]
name = "top"
applies_to = ["a", "c/east"]
branches = [{ weight = 0.333, add = { max_mag = -0.5 } }, { weight = 0.333 }, { weight = 0.333, set = { max_mag = 8 } }]
[[logic_tree]]
name = "rate"
applies_to = "a"
branches = [{ weight = 0.8 }, { weight = 0.2, scale = { rate_factor = 3 } }]
"""


def test_the_tree_gives_each_source_its_weighted_variants(tmp_path):
    one = [(box(0, 0, 1, 1), ZONE)]
    two = [(box(0, 0, 1, 1), ZONE | {"name": name}) for name in ("east", "west")]
    sources = load_model(write_model(tmp_path, {"a": one, "b": one, "c": two}, extra=TREE)).sources
    fixed, varied = 1e-2 - 1e-4, 1e-2 - np.mean([10**-3.5, 1e-4, 1e-5])
    assert [len(source.variants) for source in sources] == [6, 1, 3, 1]
    rates = [sum(v.path.weight * v.rate_per_yr for v in source.variants) for source in sources]
    assert rates == pytest.approx([0.7 * 1.4 * varied, 0.3 * fixed, varied, fixed])
