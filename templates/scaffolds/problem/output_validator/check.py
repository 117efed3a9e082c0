"""Called as `check.py INPUT ANSWER FEEDBACK_FOLDER`, with the output on standard input.

Exit status 42 accepts the output and 43 rejects it. A crash is a judge error, so trust nothing
about the output. This problem's outputs can be checked without the answer file.
"""

import sys
from pathlib import Path


def reject(reason):
    for name in ("teammessage.txt", "judgemessage.txt"):
        Path(sys.argv[3], name).write_text(reason + "\n")
    sys.exit(43)


n = int(Path(sys.argv[1]).read_text())
words = sys.stdin.buffer.read().split()  # bytes: an output need not be text
if len(words) != 2 or not all(word.isdigit() and len(word) <= 18 for word in words):
    reject("Expected two positive integers: the rows and the columns.")
rows, columns = map(int, words)
if min(rows, columns) < 2:
    reject(f"{rows} by {columns} is too thin: each side must be at least 2.")
if rows * columns != n:
    reject(f"{rows} by {columns} takes {rows * columns} tiles, but there are {n}.")
sys.exit(42)
