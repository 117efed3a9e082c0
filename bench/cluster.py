"""What one submission costs the two parts of a cluster that do not grow with it.

A real scheduler and two workers run on loopback. Usage: python bench/cluster.py [SUBMISSIONS]
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from measure import JUDGE
from workload import source, write_files, write_problem

WORKERS = 2
_QUIET = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def cpu_seconds(pid: int) -> float:
    times = psutil.Process(pid).cpu_times()
    return float(times.user + times.system)


def start(stack: contextlib.ExitStack, folder: Path, name: str, *argv: str) -> int:
    env = {**os.environ, "XDG_CACHE_HOME": str(folder / name)}
    command = [sys.executable, "-m", "dask", *argv, *_QUIET, "--scheduler-file", "found.json"]
    process = subprocess.Popen(command, cwd=folder, env=env, stderr=subprocess.DEVNULL)
    stack.callback(process.wait)
    stack.callback(process.terminate)
    return process.pid


def judge(folder: Path, numbers: range, scheduler: int, *options: str) -> list[float]:
    """The wall time, and the CPU time of the scheduler and of the judge's main process."""
    files = {f"p{number}.c": source(10 * number) for number in numbers}
    write_files(folder, files)
    before, started = cpu_seconds(scheduler), time.perf_counter()
    env = {**os.environ, "XDG_CACHE_HOME": str(folder / "cache")}
    command = [JUDGE, "run", "sum", *files, *options]
    with subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.DEVNULL) as process:
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        own = cpu_seconds(process.pid)
    if process.returncode:
        sys.exit(f"the judge ended with status {process.returncode}")
    return [time.perf_counter() - started, cpu_seconds(scheduler) - before, own]


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as stack:
        folder = Path(name)
        write_problem(folder / "sum")
        scheduler = start(stack, folder, "scheduler", "scheduler", "--port", "0")
        for number in range(WORKERS):
            start(stack, folder, f"w{number}", "worker", "--nthreads", "1", "--no-nanny")
        time.sleep(8)
        cluster = ("--cluster", json.loads((folder / "found.json").read_text())["address"])
        judge(folder, range(-8, 0), scheduler, *cluster)
        # The difference between two sizes leaves out starting up.
        few = judge(folder, range(10), scheduler, *cluster)
        many = judge(folder, range(10, count + 20), scheduler, *cluster)
        local = judge(folder, range(10, count + 20), scheduler, "--jobs", str(WORKERS))
    _, dask, main_process = (1000 * (b - a) / count for a, b in zip(few, many, strict=True))
    print(f"CPU for each submission: scheduler {dask:.1f} ms, judge {main_process:.1f} ms")
    print(f"The cluster takes {many[0] / local[0]:.2f}× the time of a local run on the same cores")
    rate = 1000 / max(dask, main_process)
    print(f"The busier of the two is full at {rate:.0f} submissions a second:")
    print(f"100 workers of one core saturate it when a submission takes under {100 / rate:.1f} s")


if __name__ == "__main__":
    main()
