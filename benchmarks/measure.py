"""Running a command, and what it cost. Needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

GEOHAZ = (sys.executable, "-m", "geohaz")


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float


def measure(*command: object, repeat: int = 1, env: dict[str, str] | None = None) -> Cost:
    """The whole process's cost in the run of median wall time."""
    costs = []
    for _ in range(repeat):
        with tempfile.TemporaryFile() as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                list(map(str, command)),
                stdout=subprocess.DEVNULL,
                stderr=errors,
                env=os.environ | (env or {}),
            )
            _, status, usage = os.wait4(process.pid, 0)
            wall_s = time.perf_counter() - start
            if status:
                errors.seek(0)
                sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read().decode()}")
        per_mb = 1e6 if sys.platform == "darwin" else 1e3
        costs.append(Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / per_mb))
    return sorted(costs, key=lambda cost: cost.wall_s)[len(costs) // 2]


def report(work: str, cost: Cost, target_s: float | None = None) -> None:
    share = f"  {cost.wall_s / target_s:.2f} of the {target_s:g} s target" if target_s else ""
    print(
        f"{work:52} {cost.wall_s:7.2f} s wall {cost.cpu_s:7.2f} s CPU {cost.peak_mb:6.0f} MB{share}",
        flush=True,
    )
