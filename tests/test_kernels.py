"""Every kernel as plain Python, where an index out of bounds or an overflow is an error and not a wrong number.

Run with `NUMBA_DISABLE_JIT=1 pytest -m kernels`. Each small job is compared with its compiled run.
"""

import os
import pickle
import re
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from rasterio.transform import Affine
from shapely import LineString, MultiLineString, Point, box
from toy_models import GR, write_layer, write_model

import geohaz
from geohaz.gmm.sampled import GmpeTable, Sampled
from geohaz.gmm.sampling import Span, sample
from geohaz.io.gis.rasters import Raster, write_raster
from geohaz.maps.reading import levels_at
from geohaz.motion.accelerogram import Accelerogram
from geohaz.motion.finite_fault import Plane, Rupture, SubeventRule
from geohaz.motion.oscillator import rotd50_g
from geohaz.motion.point_source import western_rock

pytestmark = [
    pytest.mark.kernels,
    pytest.mark.skipif(os.environ.get("NUMBA_DISABLE_JIT") != "1", reason="needs NUMBA_DISABLE_JIT=1"),
]

BENT = LineString([(0, 0), (0.05, 0.1), (0.02, 0.2)])
COARSE = GR | {"min_mag": 6, "mag_step": 0.5}
FAULT = COARSE | {"top_km": 1, "bottom_km": 13, "dip_deg": 50, "dip_dir": "E", "rake_deg": 90}
FINITE = COARSE | {"depth_km": 6, "scaling": "wc1994", "top_km": 2, "bottom_km": 18}
SHOCK = {"recurrence": "characteristic", "mag": 7, "interval_yr": 500, "dip_deg": 90, "bottom_km": 12}
WEST = ", ".join(
    f'{{ name = "{name}", weight = 0.2 }}'
    for name in ("ask2014", "bssa2014", "cb2014", "cy2014", "idriss2014")
)
EAST = '{ name = "campbell2003" }'
CELLS = """[sources.grid]
file = "../rates.tif"
type = "raster"
cell_value = "rate_per_yr"
depth_km = 5
recurrence = "gutenberg-richter"
b_value = 1
min_mag = 6
max_mag = 7
mag_step = 0.5
"""
HANGING = FINITE | {"strike_deg": "mean", "anchor": "top-edge", "dip_deg": 50}
EDGES = MultiLineString([[(0, 0, 1), (0.03, 0.1, 0), (0, 0.2, 2)], [(0.15, 0, 14), (0.13, 0.2, 16)]])
SURFACE = '[sources.surface]\nfile = "../surface.geojson"\ntype = "surface"\nmesh_km = 3\n'
SECTIONS = [
    (LineString([(0, i / 10), (0.01, (i + 1) / 10)]), {"section": i, "name": "Ridge"} | mesh)
    for i, mesh in enumerate([{}, {"mesh_km": 3}, {"mesh_km": 3}])
]
SYSTEM = """[sources.system]
file = "../sections.geojson"
type = "rupture-set"
ruptures = "../ruptures.csv"
dip_deg = 45
dip_dir = "E"
bottom_km = 14
rake_deg = 90
"""
JOBS = {
    "hanging wall": ([(Point(0, 0), HANGING)], WEST, ""),
    "surface": ([], WEST, SURFACE),
    "usgs mesh": (
        [(BENT, FAULT | {"mesh_km": 3, "mesh_rule": "usgs"})],
        WEST,
        'max_distance_to = "trace-end"\n',
    ),
    "rupture set": ([], WEST, SYSTEM),
    "zone": ([(box(0, 0, 0.3, 0.2), COARSE | {"depth_km": 5})], EAST, CELLS),
    "strikes": ([(box(0, 0, 0.1, 0.1), FINITE | {"strike_deg": 40, "dip_deg": 50})], EAST, ""),
    "point": ([(Point(0, 0), FINITE | {"strike_deg": "mean"})], EAST, ""),
    "plane": ([(BENT, FAULT | {"spacing_km": 3})], EAST, ""),
    "bent plane": ([(BENT, FAULT | {"spacing_km": 3})], WEST, ""),
    "straight": ([(LineString([(0, -0.2), (0.05, 0.4)]), FAULT | {"mesh_km": 3})], WEST, ""),
    "many magnitudes": (
        [(BENT, FAULT | {"min_mag": 5.5, "max_mag": 6.3, "mag_step": 0.1, "mesh_km": 3})],
        EAST,
        "",
    ),
    "mesh": ([(BENT, FAULT | {"mesh_km": 3})], WEST, ""),
    "cluster": (
        [(BENT, SHOCK | {"cluster": "a"}), (BENT.offset_curve(0.2), SHOCK | {"cluster": "a"})],
        EAST,
        "",
    ),
}


def table_results():
    def equation(points):
        return np.array([[points["mag"] - np.log(points["rrup_km"] + 5) - 5], [0.1 * points["mag"]]])

    pga, scenarios = geohaz.Imt(0), geohaz.Scenarios.of([5, 6.2, 8, 6.2], 0, [0, 40, 300, 7])
    motions = sample(equation, {"mag": Span(5, 8, 2), "rrup_km": Span(0, 300, 3, 1)}, 10**4)
    distances_km, ln_table = np.tile([0.0, 20, 200], (2, 1)), -np.arange(12.0).reshape(2, 3, 2) / 4
    tables = (
        Sampled("sampled", "", [pga], motions, (700, 800)),
        GmpeTable("table", "rrup_km", np.array([5.0, 7]), distances_km, {pga: ln_table}, (700, 800)),
    )
    return {table.name: np.array(table.predict(pga, scenarios)) for table in tables}


def results(folder):
    write_raster(folder / "rates.tif", Raster(np.full((2, 2), 1e-3), Affine(0.1, 0, 0, 0, -0.1, 0.2)))
    write_layer(folder / "surface.geojson", [(EDGES, COARSE)])
    write_layer(folder / "sections.geojson", SECTIONS)
    (folder / "ruptures.csv").write_text(
        "sections,mag,rate_per_yr\n0..1,6.6,0.004\n0..2,7,0.002\n0 2,6.5,1e-7\n"
    )
    values = table_results()
    for name, (features, gmms, extra) in JOBS.items():
        settings = "[rock]\nvs30_m_s = 700\n[calculation]\nmax_distance_km = 60\n"
        layers = {"layer": features} if features else {}
        model = geohaz.load_model(write_model(folder / name, layers, gmms, settings + extra))
        curves = geohaz.compute_curves(model, [0.1, 0.55], [0.1, 0.1], imt="0.2s", levels_g=[0.01, 0.1, 0.5])
        values[name] = curves.annual_rate["rock", "SA(0.2)"]
    straight = geohaz.load_model(folder / "straight")
    values["listed"] = [geohaz.deaggregate(straight, 0.55, 0.1, imt="PGA", level_g=0.02).annual_rate]
    curves = np.float32([[0.1, 0.01, 1e-3, 1e-4], [0.1, 0.01, 0, 0]])
    values["reading"] = levels_at(np.array([0.01, 0.1, 0.3, 1]), curves, [2e-3])[0]
    shaking_g = 0.05 * np.random.default_rng(1).standard_normal(64) * np.hanning(64)
    np.savetxt(folder / "record.txt", shaking_g)
    (folder / "soil.csv").write_text(
        "thickness_m,vs_m_s,density_kg_m3,damping_pct\n5,400,1900,3\n,900,2400,1\n"
    )
    record = {"record": folder / "record.txt", "unit": "g", "time_step_s": 0.05}
    values["column"] = geohaz.column_response(folder / "soil.csv", **record).to_dataframe().surface_g
    pair = (Accelerogram(motion_g, 0.05) for motion_g in (shaking_g, shaking_g[::-1].copy()))
    values["rotd50"] = rotd50_g(*pair, np.array([0, 1.0]))
    rng = np.random.default_rng(1)
    rupture = Rupture.drawn(western_rock(), 5.6, Plane(8, 5, 2), SubeventRule(), rng)
    values["finite"] = rupture.spectrum(np.array([0.3, 1, 3]), (4, 10), rupture.subevents(rng))[0]
    return values


def kernels():
    """The file and name of each function under `@kernel` or `@inlined`."""
    return {
        (str(path), name)
        for path in Path(geohaz.__file__).parent.rglob("*.py")
        for name in re.findall(r"(?m)^@(?:kernel|inlined)\ndef (\w+)", path.read_text(encoding="utf-8"))
    }


def test_every_kernel_gives_the_same_without_the_compiler(tmp_path):
    reached = set()

    def note_call(frame, *_):
        reached.add((frame.f_code.co_filename, frame.f_code.co_name))

    before = sys.gettrace()
    threading.settrace(note_call), sys.settrace(note_call)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", geohaz.GeohazWarning)
            warnings.simplefilter("error", RuntimeWarning)
            # A hash is meant to wrap round.
            warnings.filterwarnings("ignore", "overflow .* scalar multiply", module=".*rupture_pools")
            plain = results(tmp_path)
    finally:
        threading.settrace(before), sys.settrace(before)
    missed = sorted(f"{Path(path).name}: {name}" for path, name in kernels() - reached)
    assert not missed, f"add a job that reaches {missed}"
    subprocess.run(
        [sys.executable, __file__, tmp_path], env=os.environ | {"NUMBA_DISABLE_JIT": "0"}, check=True
    )
    for name, compiled in pickle.loads((tmp_path / "compiled.pickle").read_bytes()).items():
        assert np.any(compiled), name
        np.testing.assert_allclose(
            plain[name], compiled, rtol=1e-4, err_msg=name
        )  # sums are in single precision


if __name__ == "__main__":
    Path(sys.argv[1], "compiled.pickle").write_bytes(pickle.dumps(results(Path(sys.argv[1]))))
