"""OpenQuake's side of the benchmarks: the timed jobs, and a cache of its runs so that ours can be rerun alone."""

import csv
import json
import re
import shutil
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from measure import Cost, measure

JOBS = Path(__file__).parent / "jobs"
CACHE = Path(__file__).parent / ".cache"


@dataclass(frozen=True)
class Job:
    name: str
    lattice: tuple[float, float, float, int, int]  # west, south, step, columns, rows
    shortcuts: dict[str, int]  # the settings that make OpenQuake quick

    @property
    def sites(self) -> int:
        return self.lattice[3] * self.lattice[4]

    def copy_to(self, folder: Path, shortcuts: bool) -> Path:
        """The job at the lattice's sites."""
        shutil.copytree(JOBS / self.name, folder, dirs_exist_ok=True)
        west, south, step, columns, rows = self.lattice
        sites = (
            f"{west + i * step:.4f},{south + j * step:.4f}\n" for j in range(rows) for i in range(columns)
        )
        (folder / "sites.csv").write_text("".join(sites))
        text = (folder / "job.ini").read_text()
        for key, value in self.shortcuts.items() if shortcuts else ():
            text = re.sub(rf"(?m)^{key} = .*\n", "", text) + f"{key} = {value}\n"
        (folder / "job.ini").write_text(text)
        return folder / "job.ini"

    def run_openquake(self, oq: str, in_pauses: Callable[[], None] | None = None) -> None:
        folder = CACHE / self.name
        shutil.rmtree(folder, ignore_errors=True)
        job = self.copy_to(folder, shortcuts=True)
        cost = measure(
            oq,
            "run",
            job,
            "-e",
            "csv",
            "-p",
            f"export_dir={folder.resolve()}",
            env={"OQ_DISTRIBUTE": "no"},
            in_pauses=in_pauses,
        )
        (folder / "cost.json").write_text(json.dumps(asdict(cost)))

    def openquake_cost(self) -> Cost | None:
        path = CACHE / self.name / "cost.json"
        return Cost(**json.loads(path.read_text())) if path.is_file() else None

    def openquake_curves(self) -> dict[str, tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """By measure: sites' coordinates, levels in g, and annual rates."""
        curves = {}
        for path in (CACHE / self.name).glob("hazard_curve-mean-*.csv"):
            _, header, *rows = csv.reader(path.read_text().splitlines())
            table, levels = (
                np.array(rows, float),
                [float(cell[4:]) for cell in header if cell.startswith("poe-")],
            )
            imt = path.stem.removeprefix("hazard_curve-mean-").rpartition("_")[0]
            curves[imt] = table[:, :2], np.array(levels), -np.log1p(-table[:, -len(levels) :])
        return curves


STATE = Job(
    "state_benchmark",
    (-83.5, 31.875, 0.125, 43, 29),
    {"pointsource_distance": 100, "ps_grid_spacing": 50, "area_source_discretization": 10},
)
DIPPING = Job("dipping_faults", (-112.9, 39.7, 0.04, 50, 45), {})

if __name__ == "__main__":
    for one in (DIPPING, STATE):
        one.run_openquake(sys.argv[1])
