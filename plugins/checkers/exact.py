"""`exact`: the output must equal the answer byte for byte."""

from judge.api import Case, Outcome

from .pieces import first_unequal
from .reading import Stream, refuse_arguments, same_bytes, streams, with_plain_line_ends
from .wording import ACCEPTED, BEFORE, SHOWN, quoted, wrong


def check(case: Case) -> Outcome:
    refuse_arguments("exact", case)
    output, answer = streams(case)
    if same_bytes(case):
        return ACCEPTED
    output, answer = with_plain_line_ends(output, answer)
    offset = first_unequal(output.chunks(), answer.chunks())
    if offset is None:
        return ACCEPTED
    expected, got = _line_around(answer, offset), _line_around(output, offset)
    return wrong(output.line_at(offset), f"expected {expected}, got {got}")


def _line_around(stream: Stream, offset: int) -> str:
    """Shows the line end too, since that may be what differs."""
    start = max(0, offset - BEFORE - 1)
    before = stream.read(start, offset - start).rpartition(b"\n")[2]
    after, line_end, _ = stream.read(offset, SHOWN + 1).partition(b"\n")
    text = before[-BEFORE:] + after + line_end
    return quoted(text, cut_before=len(before) > BEFORE) if text else "the end of the output"
