"""How soon `judge stress` shrinks each bundled wrong answer, and how fast it tries right programs.

Usage: python bench/stress.py [SEEDS]
"""

import re
import sys
import tempfile
from pathlib import Path

from measure import JUDGE, goal, measure

from judge.plugins.fixed_partition import parse

PROBLEMS = Path(__file__).parent.parent / "problems"
MOST_SECONDS = 10
MOST_PROBLEMS = 4
LEAST_RATE = 200


def caught(problem: str, name: str, seed: int, saved: Path) -> bool:
    saved.unlink(missing_ok=True)
    argv = [JUDGE, "stress", problem, name, "--seed", seed, "--save", saved]
    run = measure(argv, statuses=(0, 1))
    sizes = [len(case.times) for case in parse(saved.read_text())] if saved.exists() else []
    small = len(sizes) == 1 and sizes[0] <= MOST_PROBLEMS
    label = f"{problem} {name}, seed {seed}: {run.seconds:.1f} s, problems in each case: {sizes}"
    return goal(label, small and run.seconds <= MOST_SECONDS)


def cleared(problem: str, name: str) -> bool:
    run = measure([JUDGE, "stress", problem, name, "--seconds", 5], statuses=(0, 1))
    if not (found := re.search(r"passed ([\d,]+) inputs? in ([\d.]+) s", run.output)):
        return goal(f"{problem} {name} was accused", False)
    rate = int(found[1].replace(",", "")) / float(found[2])
    fast = rate >= LEAST_RATE or not name.endswith(".c")
    return goal(f"{problem} {name} passes {rate:.0f} inputs a second", fast)


def main() -> int:
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 3
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted(PROBLEMS.glob("*/submissions/*/*")):
            problem, name = path.parents[2].name, f"{path.parent.name}/{path.name}"
            if path.parent.name == "accepted":
                met.append(cleared(problem, name))
            elif path.parent.name == "wrong_answer":
                met += [caught(problem, name, seed, Path(folder, "in")) for seed in range(seeds)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
