"""Running a command, and what it cost. Needs Linux or macOS."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass

GEOHAZ = (sys.executable, "-m", "geohaz")
_PAUSE_EVERY_S = 30
# A child's peak memory starts from its parent's, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status)
"""


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float


def measure(
    *command: object,
    repeat: int = 1,
    env: dict[str, str] | None = None,
    in_pauses: Callable[[], None] | None = None,
) -> Cost:
    """The whole process's cost in the run of median wall time.

    With `in_pauses`, the command is stopped every half minute while that is called. A shared machine's speed drifts,
    and so two programs meet the same drift. The pauses are in the wall time, but not in the CPU time.
    """
    costs = []
    for _ in range(repeat):
        launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(launch, env=os.environ | (env or {}), process_group=0, **pipes) as run:
            try:
                out, errors = _awaited(run, in_pauses)
            except BaseException:
                os.killpg(run.pid, signal.SIGKILL)
                raise
        if run.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors}")
        wall_s, cpu_s, peak = map(float, out.split())
        costs.append(Cost(wall_s, cpu_s, peak / (1e6 if sys.platform == "darwin" else 1e3)))
    return sorted(costs, key=lambda cost: cost.wall_s)[len(costs) // 2]


def _awaited(run: subprocess.Popen, in_pauses: Callable[[], None] | None) -> tuple[str, str]:
    while True:
        try:
            return run.communicate(timeout=_PAUSE_EVERY_S if in_pauses else None)
        except subprocess.TimeoutExpired:
            os.killpg(run.pid, signal.SIGSTOP)
            in_pauses()
            os.killpg(run.pid, signal.SIGCONT)


def report(work: str, cost: Cost, target_s: float | None = None) -> None:
    share = f"  {cost.wall_s / target_s:.2f} of the {target_s:g} s target" if target_s else ""
    print(
        f"{work:52} {cost.wall_s:7.2f} s wall {cost.cpu_s:7.2f} s CPU {cost.peak_mb:6.0f} MB{share}",
        flush=True,
    )
