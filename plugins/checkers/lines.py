"""`lines`: the same lines in the same order. Blanks at the end of a line or file do not count."""

from itertools import compress, count
from operator import ne

from judge.api import Case, Outcome

from .pieces import LINES, batches, side_by_side
from .reading import refuse_arguments, same_bytes, streams
from .wording import ACCEPTED, Place, difference


def check(case: Case) -> Outcome:
    refuse_arguments("lines", case)
    output, answer = streams(case)
    if same_bytes(case):
        return ACCEPTED
    left, right = (batches(stream.chunks(), LINES) for stream in (output, answer))
    for start, ours, theirs in side_by_side(left, right):
        if ours != theirs:
            index = next(compress(count(start), map(ne, ours, theirs)))
            return difference(Place.of(output, LINES, index), Place.of(answer, LINES, index))
    return ACCEPTED
