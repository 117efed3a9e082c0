"""Verdicts of programs that use 80% and 120% of the time limit, while every core is busy.

Usage: python bench/under_load.py [RUNS]
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import JUDGE, goal, measure
from workload import write_files

LIMIT = 0.25
# It watches its own CPU clock, so the right verdict is known however fast the machine runs.
_BURNER = """\
#include <stdio.h>
#include <time.h>
int main(void) {{
    while (clock() < {seconds} * CLOCKS_PER_SEC)
        for (volatile int i = 0; i < 20000; i++) {{}}
    puts("done");
}}
"""
_BUSY = "import time\nend = time.time() + 1800\nwhile time.time() < end: pass"


def judged(folder: Path, runs: int) -> dict[str, list[dict[str, object]]]:
    files = {f"{share}.c": _BURNER.format(seconds=LIMIT * share / 100) for share in (80, 120)}
    for number in range(runs):
        files |= {f"tests/{number}.in": f"{number}\n", f"tests/{number}.out": "done\n"}
    write_files(folder, files)
    options = ["--all-tests", "--time-limit", LIMIT, "--json", "results.json"]
    measure([JUDGE, "run", "tests", "80.c", "120.c", *options], statuses=(1,), cwd=folder)
    results = json.loads((folder / "results.json").read_text())["submissions"]
    return {result["name"]: result["tests"] for result in results}


def main() -> int:
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    load = [subprocess.Popen([sys.executable, "-c", _BUSY]) for _ in range(os.cpu_count() or 1)]
    try:
        with tempfile.TemporaryDirectory() as folder:
            results = judged(Path(folder), runs)
    finally:
        for process in load:
            process.kill()
            process.wait()
    met = []
    for share, verdict in ((80, "AC"), (120, "TLE")):
        tests = results[f"{share}.c"]
        right = sum(test["verdict"] == verdict for test in tests)
        used = sorted(float(str(test["cpu_seconds"])) / LIMIT for test in tests)
        seen = f"measured from {used[0]:.1%} to {used[-1]:.1%}"
        met.append(goal(f"at {share}%: {right} of {runs} are {verdict}, {seen}", right == runs))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
