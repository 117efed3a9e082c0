"""A small problem and programs for it, and the comparison that the class and contest share."""

import argparse
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from measure import Measured, goal

TESTS = {"sample/1": (1, 2), "secret/1": (-4, 9), "secret/2": (10**6, 7), "secret/3": (5, 5)}
GROWTH = 10
_SLACK = 1.25  # for noise: a quadratic step would be far beyond it
_SOURCE = """\
#include <stdio.h>
/* Version {number} */
int main(void) {{
    long a, b;
    if (scanf("%ld %ld", &a, &b) != 2) return 1;
    {statement}
    return 0;
}}
"""
_STATEMENTS = (
    *['printf("%ld\\n", a + b);'] * 4,
    *['printf("%ld\\n", (a < 0 ? -a : a) + b);'] * 3,
    'printf("%ld\\n", a - b);',
    'if (a == b) return 2;\n    printf("%ld\\n", a + b);',
    'printf("%ld\\n", a + b)',
)


def source(number: int) -> str:
    """No two are the same. Of ten, four are right, five fail a test and one does not compile."""
    return _SOURCE.format(number=number, statement=_STATEMENTS[number % len(_STATEMENTS)])


def write_problem(folder: Path) -> Path:
    files = {"problem.yaml": f"name: {folder.name}\nlimits:\n  time_limit: 2\n"}
    for name, (a, b) in TESTS.items():
        files |= {f"data/{name}.in": f"{a} {b}\n", f"data/{name}.ans": f"{a + b}\n"}
    write_files(folder, files)
    return folder


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def show(label: str, run: Measured) -> None:
    print(f"  {label:<34}{run.seconds:9.2f} s{run.main_mib:8.0f} MiB", flush=True)


def grows_with_the_work(label: str, usual: Measured, large: Measured) -> bool:
    time, memory = large.seconds / usual.seconds, large.main_mib / usual.main_mib
    text = (
        f"{label}: {GROWTH} times the work took {time:.1f} times the time, {memory:.1f} the memory"
    )
    return goal(text, max(time, memory) <= GROWTH * _SLACK)


def at_both_sizes(
    description: str | None,
    runs: Callable[[Path, int, int | None], dict[str, Measured]],
    unit: str,
    count: int,
    whole: str,
) -> None:
    """The command line of a bench whose `whole`, such as a class, usually has `count` of `unit`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(f"--{unit}", type=int, default=count, help=f"of the smaller {whole}")
    parser.add_argument("--programs", type=int, help="reuse this many sources, to do less work")
    parser.add_argument("--no-large", action="store_true", help=f"run only the smaller {whole}")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the files in a new folder")
    options = parser.parse_args()
    size = getattr(options, unit)
    with tempfile.TemporaryDirectory() as temporary:
        place = options.keep or Path(temporary)
        usual = runs(place / "usual", size, options.programs)
        again = [label for label in usual if label.startswith("nothing new")]
        met = [goal(f"{label}: under 2 s", usual[label].seconds < 2) for label in again]
        if not options.no_large:
            programs = options.programs and options.programs * GROWTH
            large = runs(place / "large", size * GROWTH, programs)
            met += [grows_with_the_work(label, usual[label], large[label]) for label in usual]
    sys.exit(not all(met))
