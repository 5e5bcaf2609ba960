"""The engine's shortcuts against the plain sum in brute_force.py: within 0.5% in ground motion.

Worst misfits: 0.13% at the 18 towns (8 measures, 4 probabilities); 0.35% for each kind of source, also at
68°S on the antimeridian; 0.45% for a zone that the distance limit cuts; 0.13% for merged far ruptures.

The engine softens the distance limit over one distance node, so a point source within about 1 km of it counts
in part. The run warns where the last four nodes (10 km of a zone, at a limit of 100 km) exceed 0.01 g more
than once in 20,000 years, and more often than all else.
"""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from brute_force import BruteForce
from rasterio.transform import Affine
from shapely import LineString, MultiPolygon, Point, Polygon, affinity, box
from toy_models import GR, write_model

from geohaz import compute_curves, import_openquake, load_model
from geohaz.core.bundled import LAYERS_DIR
from geohaz.hazard.curves import STANDARD_LEVELS_G, level_at
from geohaz.hazard.engine import Engine
from geohaz.hazard.exceedance import Keep
from geohaz.hazard.ruptures import epicentres
from geohaz.hazard.ruptures import faults as floating
from geohaz.io.gis.rasters import Raster, write_raster
from geohaz.io.gis.sites import read_sites

TOLERANCE = 0.005
GMMS = '{ name = "toro1997", weight = 0.4 }, { name = "ab1995", weight = 0.3 }, { name = "sadigh1997", weight = 0.3 }'
CUT = "[calculation]\ntruncation_sigma = 3\nmax_distance_km = 300\n"


def worst_misfit(model, lon, lat, annual_rates):
    curves = compute_curves(model, lon, lat, condition="rock")
    misfits = []
    for i, site in enumerate(zip(lon, lat, strict=True)):
        plain = BruteForce(model, *site)
        for imt in model.imts:
            rates = curves.annual_rate["rock", str(imt)][i]
            values_g = [level_at(STANDARD_LEVELS_G, rates, rate)[0] for rate in annual_rates]
            misfits.append(plain.misfit(imt, values_g, annual_rates))
    print(f"worst misfit {np.abs(misfits).max():.3%}")
    return np.abs(misfits).max()


@pytest.mark.slow
def test_south_carolina_at_the_18_towns():
    model = load_model("south-carolina")
    towns = read_sites(LAYERS_DIR / "south-carolina" / "towns.csv")
    assert len(towns.names) == 18
    rates = [level.annual_rate for level in model.probabilities]
    assert worst_misfit(model, towns.lon, towns.lat, rates) < TOLERANCE


POINTS = {**GR, "depth_km": "4 9", "mag_step": 0.25}
FINITE = {
    **GR,
    "min_mag": 6,
    "max_mag": 7.5,
    "a_value": 4,
    "mag_step": 0.5,
    "depth_km": 6,
    "scaling": "wc1994",
}
FINITE |= {"top_km": 2, "bottom_km": 18}
DIPPING = {"strike_deg": 40, "dip_deg": 50, "rake_deg": 90}
FAULT = {**GR, "min_mag": 5.5, "a_value": 3.5, "mag_step": 0.25, "top_km": 1, "bottom_km": 14}
BENT = LineString([(0, 0), (0.1, 0.2), (0.05, 0.35), (0.25, 0.5)])
HOLED = Polygon([(0, 0), (1, 0), (1.2, 0.9), (0.5, 0.4), (0, 1)], [box(0.1, 0.1, 0.3, 0.3).exterior])
SOURCES = {
    "zone with a hole and an island": (MultiPolygon([HOLED, box(-0.6, 0, -0.4, 0.3)]), POINTS),
    "zone of one square kilometre": (box(0.3, 0.3, 0.309, 0.309), POINTS),
    "point": (Point(0.05, 0.05), POINTS),
    "point, random strike": (Point(0.05, 0.05), {**FINITE, "dip_deg": 60}),
    "point, fixed strike": (Point(0.05, 0.05), FINITE | DIPPING),
    "zone, fixed strike": (box(0, 0, 0.5, 0.4), FINITE | DIPPING),
    "vertical bent fault": (BENT, {**FAULT, "dip_deg": 90}),
    "dipping bent fault": (
        BENT,
        {**FAULT, "dip_deg": 35, "dip_dir": "SE", "rake_deg": 90, "trace_at": "surface"},
    ),
}
# On a corner, in the hole, on an edge, beside the sources, and far from them.
SITES = np.array([(0, 0), (0.2, 0.2), (0.5, 0), (-0.06, 0.3), (0.9, -0.8)])


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize(
    "origin", [(-81, 33), (179.8, -68)], ids=["carolina", "far south on the antimeridian"]
)
def test_each_kind_of_source(tmp_path, name, origin):
    shape, values = SOURCES[name]
    layers = {"one": [(affinity.translate(shape, *origin), values)]}
    model = load_model(write_model(tmp_path, layers, GMMS, CUT))
    lon, lat = (SITES + origin).T
    assert worst_misfit(model, (lon + 180) % 360 - 180, lat, [2e-3, 4e-4, 1e-4]) < TOLERANCE


def test_a_zone_that_the_distance_limit_cuts(tmp_path):
    extra = '[calculation]\nmax_distance_km = 100\nmax_distance_to = "rrup"\n'
    values = {**GR, "a_value": 3.3, "depth_km": 10, "mag_step": 0.5}
    model = load_model(write_model(tmp_path, {"one": [(box(0, -1, 1.2, 1), values)]}, GMMS, extra))
    assert worst_misfit(model, [0.0, -0.27, -0.54], [0.0] * 3, [1e-3, 4e-4, 1e-4]) < TOLERANCE


@pytest.mark.slow
def test_a_sliver_at_the_distance_limit_is_right_or_draws_a_warning(tmp_path):
    extra = '[calculation]\nmax_distance_km = 100\nmax_distance_to = "rrup"\n[map]\nimts = ["PGA"]\n'
    values = {**GR, "a_value": 5.5, "depth_km": 10, "mag_step": 0.5}
    model = load_model(write_model(tmp_path, {"one": [(box(0, -1, 1.2, 1), values)]}, GMMS, extra))
    warned = []
    for km in (70, 80, 90, 95):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            misfit = worst_misfit(model, [-km / 111.195], [0.0], [1e-3, 4e-4, 1e-4])
        warned.append(any("Raise max_distance_km" in str(warning.message) for warning in said))
        assert warned[-1] or misfit < TOLERANCE
    assert warned[-1] and not warned[0]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:ground-motion models are used")
@pytest.mark.parametrize("mesh", [{}, {"mesh_km": 2}], ids=["plane", "mesh"])
@pytest.mark.parametrize("gmm", ["ask2014", "cb2014"])
def test_graded_panels_around_a_dipping_fault(tmp_path, monkeypatch, gmm, mesh):
    """Against every rupture. One model has the sharpest hanging wall, and the other bends with depth."""
    shape, values = SOURCES["dipping bent fault"]
    layers, extra = {"one": [(shape, values | mesh)]}, CUT + "[rock]\nvs30_m_s = 760\n"
    model = load_model(write_model(tmp_path, layers, f'{{ name = "{gmm}" }}', extra))
    away_deg, azimuth = np.geomspace(0.03, 1.5, 80), 2.4 * np.arange(80)
    sites, motions = (0.1 + away_deg * np.sin(azimuth), 0.25 + away_deg * np.cos(azimuth)), []
    for share in (floating.PANEL_SHARE, 0.0):
        monkeypatch.setattr(floating, "PANEL_SHARE", share)
        rates = np.array(list(compute_curves(model, *sites, imt=["PGA", "1s"]).annual_rate.values()))
        motions.append(level_at(STANDARD_LEVELS_G, rates, [2e-3, 4e-4, 1e-4])[0])
    worst = np.abs(np.divide(*motions) - 1).max()
    print(f"worst misfit {worst:.3%}")
    assert worst < TOLERANCE


@pytest.mark.filterwarnings("error:Zones or points at the very distance limit")
def test_a_sliver_draws_no_warning_where_a_later_source_leads(tmp_path):
    extra = '[calculation]\nmax_distance_km = 100\nmax_distance_to = "rrup"\n[map]\nimts = ["PGA"]\n'
    far = {**GR, "a_value": 5.5, "depth_km": 10, "mag_step": 0.5}
    zones = {"one": [(box(0, -1, 1.2, 1), far), (box(-1, -0.1, -0.8, 0.1), {**far, "depth_km": 12})]}
    model = load_model(write_model(tmp_path, zones, GMMS, extra))
    assert worst_misfit(model, [-95 / 111.195], [0.0], [1e-3]) < TOLERANCE


def test_a_rough_rate_raster(tmp_path):
    rates = np.random.default_rng(1).lognormal(-9, 1.5, (8, 8))
    write_raster(tmp_path / "rates.tif", Raster(rates, Affine(0.1, 0, -81.2, 0, -0.1, 33.6)))
    grid = '[sources.grid]\nfile = "rates.tif"\ntype = "raster"\ncell_value = "rate_per_yr"\ndepth_km = 5\n'
    grid += 'recurrence = "gutenberg-richter"\nb_value = 1\nmin_mag = 5\nmax_mag = 7\n'
    model = load_model(write_model(tmp_path, {}, GMMS, CUT + grid))
    assert worst_misfit(model, *(SITES + np.array([-81, 33])).T, [2e-3, 4e-4, 1e-4]) < TOLERANCE


@pytest.mark.parametrize("gmm", ["ab1995", "campbell2003", "cy2014"])
def test_merging_far_ruptures_at_every_distance(tmp_path, monkeypatch, gmm):
    """Against the engine's own sum of every rupture, with single models, whose kinks nothing averages out."""
    shape, values = SOURCES["dipping bent fault"]
    extra = CUT + "[rock]\nvs30_m_s = 2500\n"
    model = load_model(write_model(tmp_path, {"one": [(shape, values)]}, f'{{ name = "{gmm}" }}', extra))
    azimuth, away_deg = np.meshgrid(np.radians([20, 110, 250]), np.geomspace(0.05, 2.9, 40))
    sites = 0.1 + away_deg * np.sin(azimuth), 0.25 + away_deg * np.cos(azimuth)
    found = []
    for share in (floating.PANEL_SHARE, 0.0):
        monkeypatch.setattr(floating, "PANEL_SHARE", share)
        rates = np.array(list(compute_curves(model, *sites).annual_rate.values()))
        found.append([level_at(STANDARD_LEVELS_G, rates, rate)[0] for rate in (2e-3, 4e-4, 1e-4)])
    worst = np.nanmax(np.abs(np.divide(*found) - 1))
    print(f"worst misfit {worst:.3%}")
    assert worst < TOLERANCE


@pytest.mark.slow
def test_merging_on_the_dipping_fault_benchmark(tmp_path, monkeypatch):
    """Against the engine's own sum of every rupture, at every third site: each model alone, and their mean."""
    job = shutil.copytree(Path(__file__).parents[2] / "benchmarks/jobs/dipping_faults", tmp_path / "job")
    (job / "sites.csv").write_text("-112,40\n")
    model = load_model(import_openquake(job / "job.ini", tmp_path / "model"))
    lon, lat = (
        axis.ravel()[::3] for axis in np.meshgrid(-112.9 + 0.04 * np.arange(50), 39.7 + 0.04 * np.arange(45))
    )
    levels_g, motions = np.geomspace(1e-3, 5, 48), []
    for share in (floating.PANEL_SHARE, 0.0):
        monkeypatch.setattr(floating, "PANEL_SHARE", share)
        rates = Engine(model, model.imts, levels_g, Keep.BRANCHES).rates(lon, lat)
        rates = np.concatenate([rates.mean(axis=1, keepdims=True), rates], axis=1)
        motions.append(level_at(levels_g, rates, [1e-2, 1 / 475, 1 / 2475, 1e-4, 1e-5])[0])
    together, *alone = np.nanmax(np.abs(np.divide(*motions) - 1), axis=(0, 1, 3))
    print(f"worst misfit {together:.3%}, and {max(alone):.3%} for one model")
    assert 0 < max(together, *alone) < 0.005


@pytest.mark.filterwarnings("ignore:ground-motion models are used")
@pytest.mark.parametrize("side_km", [1, 10, 30])
def test_one_model_near_a_small_shallow_zone(tmp_path, monkeypatch, side_km):
    """Against rings that are six times as fine. This model has a kink at 10 km."""
    half_deg, values = side_km / 222, {**GR, "a_value": 3.5, "depth_km": 2}
    layers = {"one": [(box(-half_deg, -half_deg, half_deg, half_deg), values)]}
    model = load_model(write_model(tmp_path, layers, '{ name = "ab1995" }', CUT))
    lon, levels_g, motions = np.geomspace(0.003, 2, 300), np.geomspace(1e-4, 8, 400), []
    for _ in range(2):
        rates = Engine(model, model.imts[:1], levels_g).rates(lon, 0 * lon)
        motions.append(level_at(levels_g, rates, [2e-3, 4e-4, 1e-4, 1e-5])[0])
        monkeypatch.setattr(epicentres, "_AREA_NODES_PER_ROOT_KM", 48)
        monkeypatch.setattr(epicentres, "_MIDDLING_NODES_PER_ROOT_KM", 96)
    assert 0 < np.nanmax(np.abs(np.divide(*motions) - 1)) < TOLERANCE
