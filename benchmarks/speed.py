"""Every speed target, with OpenQuake beside it on the same machine.

    python benchmarks/speed.py --openquake ENV/bin/oq --usgs FOLDER   # both programs; OpenQuake takes about 30 minutes
    python benchmarks/speed.py --usgs FOLDER                          # geohaz alone, against OpenQuake's stored run

Names after the options choose parts: state, dipping, carolina, fine, sources, nation, ucerf3, first, peak,
rupture-sets; and, after `geohaz download usgs-2018`, usgs-cells, usgs-site, usgs-states and usgs-conus.
The part australia needs --openquake and --australia.
"""

import argparse
import shutil
import tempfile
import time
import warnings
from dataclasses import astuple
from pathlib import Path

import australia
import national
import numpy as np
import shapely
from measure import GEOHAZ, Cost, measure, report
from peer import DIPPING, STATE, Job
from threadpoolctl import threadpool_limits
from ucerf3 import run as run_ucerf3

import geohaz
from geohaz.hazard.curves import STANDARD_LEVELS_G, level_at
from geohaz.hazard.engine import Engine
from geohaz.io.model.writer import Layer, write_model


def against_openquake(job: Job, folder: Path, target: int) -> Path:
    """The whole process of `curves` at the job's sites. Returns the imported model."""
    model = folder / job.name
    importing = measure(
        *GEOHAZ, "import", "openquake", job.copy_to(folder / "job", shortcuts=False), "-o", model
    )
    run = (*GEOHAZ, "curves", model, "--sites", model / "sites.csv", "--format", "csv")
    installed = {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
    }  # as pip leaves it
    measure(*run, env=installed)  # compiles, if need be
    costs = []
    if ARGUMENTS.openquake:
        job.run_openquake(ARGUMENTS.openquake, lambda: costs.append(measure(*run, env=installed)))
    costs = costs or [measure(*run, env=installed) for _ in range(9)]
    ours, theirs = Cost(*np.mean([astuple(cost) for cost in costs], axis=0)), job.openquake_cost()
    report(f"{job.name}: import, once", importing)
    report(f"{job.name}: geohaz, {job.sites:,} sites", ours)
    cpu_s = [cost.cpu_s for cost in costs]
    print(f"  the mean of {len(costs)} runs, of {min(cpu_s):.2f} to {max(cpu_s):.2f} CPU s")
    if theirs:
        report(f"{job.name}: OpenQuake", theirs)
        print(f"  {theirs.cpu_s / ours.cpu_s:,.0f} times less CPU; the target is {target}")
        print_misfit(job, geohaz.load_model(model))
    return model


def print_misfit(job: Job, model: geohaz.Model) -> None:
    misfits = []
    for imt, (sites, levels_g, theirs) in job.openquake_curves().items():
        ours = geohaz.compute_curves(model, *sites.T, imt=imt, levels_g=levels_g).annual_rate["rock", imt]
        for rate in (1 / 475, 1 / 2475, 1 / 10_000):
            misfits.append(level_at(levels_g, ours, rate)[0] / level_at(levels_g, theirs, rate)[0] - 1)
    size = np.abs(misfits)
    print(f"  misfit in ground motion: median {np.nanmedian(size):.2%}, worst {np.nanmax(size):.2%}")


def make_map(model: object, folder: Path, *options: object, repeat: int = 1) -> Cost:
    shutil.rmtree(folder / "map", ignore_errors=True)
    return measure(*GEOHAZ, "map", model, "-o", folder / "map", *options, repeat=repeat)


def cells(folder: Path) -> int:
    return geohaz.open_result(folder / "map").manifest.cells["mapped"]


def further_cell_s(costs: list[tuple[int, float]]) -> float:
    """From the cells and CPU seconds of two maps."""
    return (costs[1][1] - costs[0][1]) / (costs[1][0] - costs[0][0])


def state(folder: Path) -> None:
    model = against_openquake(STATE, folder, 500)
    costs = []
    for resolution in (0.025, 0.00625):
        options = "--bounds", -83.5, 31.875, -78.25, 35.375, "--resolution", resolution
        cost = sorted((make_map(model, folder, *options) for _ in range(5)), key=lambda run: run.cpu_s)[2]
        costs.append((cells(folder), cost.cpu_s))
        report(f"state_benchmark: map of {cells(folder):,} cells", cost)
    per_cell_s = further_cell_s(costs)
    print(f"  each further cell, with all its outputs: {per_cell_s * 1e6:.0f} CPU-µs")
    if theirs := STATE.openquake_cost():
        print(
            f"  {theirs.cpu_s / STATE.sites / per_cell_s:,.0f} times less than OpenQuake's a site; target 25,000"
        )


def dipping(folder: Path) -> None:
    against_openquake(DIPPING, folder, 300)


def carolina(folder: Path) -> None:
    make_map("south-carolina", folder)
    report("South Carolina, default map", make_map("south-carolina", folder, "--threads", 2, repeat=3), 8)
    look = measure(*GEOHAZ, "lookup", folder / "map", "--lat", 32.78, "--lon", -79.93, repeat=5)
    report("a look-up of all 64 values", look, 1)


def fine(folder: Path) -> None:
    tenth = make_map("south-carolina", folder, "--resolution", 0.0158, "--threads", 2)
    report(f"South Carolina, {cells(folder):,} cells", tenth)
    two = make_map("south-carolina", folder, "--resolution", 0.005, "--threads", 2)
    report(f"South Carolina at 0.005°, {cells(folder):,} cells", two, 90)
    print(
        f"  ten times the cells: {two.wall_s / tenth.wall_s:.1f} times the time, "
        f"{two.peak_mb / tenth.peak_mb:.2f} the memory"
    )
    one = make_map("south-carolina", folder, "--resolution", 0.005, "--threads", 1)
    report("the same on one thread", one)
    print(f"  two threads are {one.wall_s / two.wall_s:.2f} times as fast; the target is 1.8")


def sources(folder: Path) -> None:
    """Random faults and zones, each with its own rate, b-value, largest magnitude and rake."""
    costs = []
    for count in (100, 1000):
        random, rows = np.random.default_rng(0), []
        for _ in range(count):
            rows.append({"a_value": random.uniform(1, 2), "b_value": random.uniform(0.7, 1.1)})
            rows[-1] |= {"max_mag": random.uniform(6.6, 7.4), "rake_deg": random.uniform(-180, 180)}
        corners = random.uniform((-85, 31), (-77, 37), (count, 2))
        ends = corners + random.uniform(0.1, 0.4, (count, 2))
        files = {
            "zones.geojson": Layer(shapely.box(*corners.T, *ends.T), rows),
            "faults.geojson": Layer(shapely.linestrings(np.stack([corners, ends], axis=1)), rows),
        }
        shared = {"recurrence": "gutenberg-richter", "min_mag": 6}
        layers = {
            "zones": {"file": "zones.geojson", "type": "area", "depth_km": 8, **shared},
            "faults": {"file": "faults.geojson", "type": "fault", "dip_deg": 90, "bottom_km": 15, **shared},
        }
        settings = {"format_version": 1, "ground_motion": {"all": {"models": [{"name": "sadigh1997"}]}}}
        write_model(folder / str(count), settings | {"sources": layers}, files)
        costs.append(
            make_map(folder / str(count), folder, "--bounds", -83, 32, -79, 36, "--resolution", 0.05)
        )
        report(f"{count:,} faults and {count:,} zones, {cells(folder):,} cells", costs[-1])
    print(f"  ten times the sources: {costs[1].cpu_s / costs[0].cpu_s:.1f} times the CPU")


def nation(folder: Path) -> None:
    if not ARGUMENTS.usgs:
        print("USGS 2018 model: give --usgs FOLDER")
        return
    measure(*GEOHAZ, "import", "usgs", ARGUMENTS.usgs, "-o", folder / "usgs")
    costs = []
    for resolution in (0.2, 0.1):
        imts = ("--imt", "PGA", "--imt", "0.2s", "--imt", "1s")
        cost = make_map(folder / "usgs", folder, "--resolution", resolution, *imts)
        costs.append((cells(folder), cost.cpu_s))
    report(f"USGS 2018 model at 0.1°, {cells(folder):,} cells", cost, 300)
    print(f"  each further cell: {further_cell_s(costs) * 1e3:.2f} CPU-ms")


def ucerf3(folder: Path) -> None:
    if ARGUMENTS.usgs:
        run_ucerf3(Path(ARGUMENTS.usgs), folder)
    else:
        print("UCERF3: give --usgs FOLDER")


def national_openquake(folder: Path) -> None:
    if ARGUMENTS.australia and ARGUMENTS.openquake:
        australia.run(Path(ARGUMENTS.australia), Path(ARGUMENTS.openquake).absolute(), folder)
    else:
        print("Australia: give --australia FOLDER and --openquake")


def first(folder: Path) -> None:
    run, fresh = (
        (*GEOHAZ, "map", "south-carolina", "-o", folder / "map"),
        {"NUMBA_CACHE_DIR": str(folder / "code")},
    )
    cold, warm = measure(*run, env=fresh), measure(*run, env=fresh)
    print(f"compiling on the first run adds {cold.wall_s - warm.wall_s:.1f} s; the target is under 30")


def peak(folder: Path) -> None:
    """The engine's useful arithmetic beside that of a large float32 matrix product, on one core."""
    model = geohaz.load_model("south-carolina")
    engine = Engine(model, model.imts, STANDARD_LEVELS_G)
    lon, lat = (
        axis.ravel() for axis in np.meshgrid(np.linspace(-83.5, -78.25, 211), np.linspace(31.9, 35.4, 40))
    )
    columns = int(np.prod(engine.shape))
    shapes = {"peak": (2000, 2000, 2000), "h K": (256, 180, columns)}
    rates = {}
    with threadpool_limits(1):
        for name, (m, k, n) in shapes.items():
            a, b, times = (
                np.ones((m, k), np.float32),
                np.ones((k, n), np.float32),
                int(1e11 / (2 * m * k * n)),
            )
            start = time.process_time()
            for _ in range(times):
                a @ b
            rates[name] = 2 * m * k * n * times / (time.process_time() - start)
        engine.rates(lon[:1], lat[:1])
        start = time.process_time()
        engine.rates(lon, lat)
        per_cell_s = (time.process_time() - start) / len(lon)
    rows = engine.footprint_rows
    share = 2 * rows * columns / per_cell_s / rates["peak"]
    print(
        f"peak {rates['peak'] / 1e9:.0f} GFLOP/s; the product h K runs at {rates['h K'] / rates['peak']:.0%} of it"
    )
    print(
        f"the whole engine takes {per_cell_s * 1e6:.0f} µs a cell; counting only those products, {share:.0%} of peak"
    )


PARTS = {
    part.__name__: part for part in (state, dipping, carolina, fine, sources, nation, ucerf3, first, peak)
}
PARTS |= {"australia": national_openquake, "rupture-sets": national.rupture_sets} | {
    f"usgs-{part.__name__}": lambda folder, part=part: part(ARGUMENTS.model, folder)
    for part in (national.cells, national.site, national.states, national.conus)
}
parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("--openquake", help="OpenQuake's `oq` command")
parser.add_argument("--usgs", help="the folder of the USGS 2018 model")
parser.add_argument("--australia", help="the folder of the job of Australia's 2023 model")
parser.add_argument("--model", default="usgs-2018", help="that model imported, for the usgs- parts")
parser.add_argument("parts", nargs="*", default=list(PARTS))
ARGUMENTS = parser.parse_args()
warnings.simplefilter("ignore", geohaz.GeohazWarning)
for name in ARGUMENTS.parts:
    with tempfile.TemporaryDirectory() as scratch:
        PARTS[name](Path(scratch))
