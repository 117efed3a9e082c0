"""Cuts a stream into tokens or lines, a batch at a time, and finds one of them again."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from itertools import islice

from .reading import Stream

# A longer piece is held as its digest. It must be at least a chunk's size.
LONGEST = 1 << 20

Batches = Iterator[list[bytes]]


@dataclass(frozen=True)
class Cut:
    """A way to cut bytes into pieces."""

    # The last item that `split` gives is the piece that the next chunk may continue.
    split: Callable[[bytes], list[bytes]]
    piece: re.Pattern[bytes]  # matches the same pieces, one by one
    trims: bool = False  # blanks at the end of a piece do not count


def _split_tokens(data: bytes) -> list[bytes]:
    tokens = data.split()
    if data[-1:].isspace():
        tokens.append(b"")
    return tokens


_RUN = re.compile(rb"\s+|\S+")

TOKENS = Cut(_split_tokens, re.compile(rb"\S+"))
TOKENS_AND_SPACES = Cut(_RUN.findall, _RUN)
LINES = Cut(lambda data: data.split(b"\n"), re.compile(rb"(?m)^.*"), trims=True)


class _LongPiece:
    """Takes a piece in parts, and gives a short stand-in that only an equal piece shares."""

    def __init__(self, trims: bool) -> None:
        self._trims = trims
        self._head = b""
        self._size = self._kept_size = 0
        self._hash, self._kept_hash = sha256(), sha256()

    def add(self, part: bytes) -> None:
        self._head += part[: LONGEST - len(self._head)]
        kept = part.rstrip() if self._trims else part
        if kept:
            self._hash.update(kept)
            self._kept_hash, self._kept_size = self._hash.copy(), self._size + len(kept)
        self._hash.update(part[len(kept) :])
        self._size += len(part)

    def finish(self, part: bytes) -> bytes:
        self.add(part)
        if self._kept_size <= LONGEST:
            return self._head[: self._kept_size]
        # No real piece holds both a line end and other text.
        return b"#\n" + self._kept_hash.hexdigest().encode()


def batches(chunks: Iterable[bytes], cut: Cut) -> Batches:
    """Every piece, in order, in lists that are never empty."""
    rest, long = b"", None
    for chunk in chunks:
        pieces = cut.split(rest + chunk)
        rest = pieces.pop()
        if pieces:
            if long or len(pieces[0]) > LONGEST:
                pieces[0], long = (long or _LongPiece(cut.trims)).finish(pieces[0]), None
            yield list(map(bytes.rstrip, pieces)) if cut.trims else pieces
        if len(rest) > LONGEST:
            long = long or _LongPiece(cut.trims)
            long.add(rest[:-1])
            rest = rest[-1:]
    if rest:
        yield [(long or _LongPiece(cut.trims)).finish(rest)]


def side_by_side(left: Batches, right: Batches) -> Iterator[tuple[int, list[bytes], list[bytes]]]:
    """Equally long batches, after the index of their first piece. Empty pieces pad the end."""
    index = 0
    ours, theirs = next(left, []), next(right, [])
    while ours or theirs:
        ours, theirs = ours or [b""] * len(theirs), theirs or [b""] * len(ours)
        size = min(len(ours), len(theirs))
        yield index, ours[:size], theirs[:size]
        index += size
        ours, theirs = ours[size:] or next(left, []), theirs[size:] or next(right, [])


def offset_of(stream: Stream, cut: Cut, index: int) -> int | None:
    """Where the piece with this index starts; None when there are not so many."""
    rest, start, offset = b"", 0, 0  # `rest` ends the piece that began at `start`
    for chunk in stream.chunks():
        if rest and not index:
            break
        data = rest + chunk
        pieces = cut.split(data)
        if index < len(pieces) - 1:
            match = next(islice(cut.piece.finditer(data), index, None))
            return offset - len(rest) + match.start()
        index -= len(pieces) - 1
        offset += len(chunk)
        if len(pieces) > 1 or not rest:
            start = offset - len(pieces[-1])
        rest = pieces[-1][-1:]
    return start if rest and not index else None


def first_unequal(left: Iterable[bytes], right: Iterable[bytes]) -> int | None:
    """The offset at which two series of chunks first differ; None when they are equal."""
    left, right, offset = iter(left), iter(right), 0
    ours, theirs = next(left, b""), next(right, b"")
    while ours and theirs:
        size = min(len(ours), len(theirs))
        if ours[:size] != theirs[:size]:
            return offset + next(i for i in range(size) if ours[i] != theirs[i])
        offset += size
        ours, theirs = ours[size:] or next(left, b""), theirs[size:] or next(right, b"")
    return offset if ours or theirs else None
