"""`unordered-lines`: the same lines, each as often, in any order. Empty lines do not count.

No line is kept. Each one's digest is added to a bucket, or taken from it, and the files agree
when every bucket ends at zero. Only the lines of a few uneven buckets are then counted.
"""

from collections import Counter
from collections.abc import Iterator
from hashlib import blake2s
from itertools import chain

from judge.api import Case, Outcome

from .pieces import LINES, batches
from .reading import Stream, refuse_arguments, same_bytes, streams
from .wording import ACCEPTED, Place, wrong

BUCKETS = 1 << 16
EXAMINED = 256  # uneven buckets


def check(case: Case) -> Outcome:
    refuse_arguments("unordered-lines", case)
    output, answer = streams(case)
    if same_bytes(case):
        return ACCEPTED
    balance: Counter[int] = Counter()
    for stream, sign in ((output, 1), (answer, -1)):
        for batch in batches(stream.chunks(), LINES):
            for line, times in Counter(filter(None, batch)).items():
                digest = _digest(line)
                balance[digest % BUCKETS] += sign * times * digest
    uneven = [bucket for bucket, total in balance.items() if total]
    return _explain(output, answer, set(uneven[:EXAMINED])) if uneven else ACCEPTED


def _explain(output: Stream, answer: Stream, buckets: set[int]) -> Outcome:
    unmatched = Counter(digest for _, digest in _lines_in(answer, buckets))
    for index, digest in _lines_in(output, buckets):
        if not unmatched[digest]:
            fault = "comes too often" if digest in unmatched else "is not a line of the answer"
            return wrong(index + 1, f"{Place.of(output, LINES, index).shown()} {fault}")
        unmatched[digest] -= 1
    index = next(index for index, digest in _lines_in(answer, buckets) if unmatched[digest])
    missing = Place.of(answer, LINES, index).shown()
    return wrong(Place(output, LINES, None).line(), f"the output ends, but {missing} is missing")


def _lines_in(stream: Stream, buckets: set[int]) -> Iterator[tuple[int, int]]:
    for index, line in enumerate(chain.from_iterable(batches(stream.chunks(), LINES))):
        if line and (digest := _digest(line)) % BUCKETS in buckets:
            yield index, digest


def _digest(line: bytes) -> int:
    return int.from_bytes(blake2s(line).digest())
