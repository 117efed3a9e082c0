"""Whether the judge's own memory grows with the size of inputs and outputs.

Usage: python bench/large_files.py [MIB]. Exits 1 if it does.
"""

import sys
import tempfile
from pathlib import Path

from measure import JUDGE, goal, measure

SLACK_MIB = 24
ECHO = """
#include <unistd.h>
static char block[1 << 16];
int main(void) {
    for (long size; (size = read(0, block, sizeof block)) > 0;) write(1, block, size);
    write(1, ENDING, sizeof ENDING - 1);
}
"""
# Equal to the answer, equal but for its spacing, and wrong at the very end.
ENDINGS = {"same.c": "", "spaced.c": r" \n", "wrong.c": " 1"}
SHAPES = {"short lines": b"1234567\n", "one line": b"1234567 ", "one token": b"12345678"}


def peak_mib(folder: Path, piece: bytes, mib: int) -> float:
    tests = folder / "echo/data/secret"
    tests.mkdir(parents=True, exist_ok=True)
    (folder / "echo/problem.yaml").write_text(f"limits: {{time_limit: 20, output: {mib + 1}}}\n")
    for name in ("1.in", "1.ans"):
        with (tests / name).open("wb") as file:
            file.writelines([piece * ((1 << 20) // len(piece))] * mib)
    for name, ending in ENDINGS.items():
        (folder / name).write_text(ECHO.replace("ENDING", f'"{ending}"'))
    command = [JUDGE, "run", "echo", *ENDINGS, "--jobs", 1, "--html", "pages"]
    env = {"XDG_CACHE_HOME": folder / "cache"}
    return measure(command, env, statuses=(1,), cwd=folder).own_mib


def main() -> int:
    large = int(sys.argv[1]) if len(sys.argv) > 1 else 256
    growth = []
    with tempfile.TemporaryDirectory() as folder:
        for shape, piece in SHAPES.items():
            low, high = (peak_mib(Path(folder), piece, mib) for mib in (4, large))
            print(f"{shape:12} {low:3.0f} MiB at 4 MiB, {high:3.0f} at {large}: {high / low:.2f}×")
            growth.append(high - low)
    return int(not goal(f"it grows by less than {SLACK_MIB} MiB", max(growth) < SLACK_MIB))


if __name__ == "__main__":
    sys.exit(main())
