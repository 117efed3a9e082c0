"""Pairs hand-ins with a gradebook's rows, and only where there is no doubt."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from judge.errors import UserError
from judge.grading.gradebook import Gradebook, Seat
from judge.grading.naming import Label

_COPY_NUMBER = re.compile(r" ?\(\d+\)$")
_MOST_NAMED = 5


@dataclass(frozen=True)
class Pair:
    """One student: a hand-in, a row of the gradebook, or both."""

    hand_in: Label | None
    seat: Seat | None
    note: str = ""
    doubtful: bool = False  # the hand-in's number may be someone else's
    contested: bool = False  # the hand-in's author is likely in the gradebook, but who is unsure


@dataclass(frozen=True)
class _Claim:
    seats: Sequence[Seat] = ()  # whose work it is; several for a team
    doubtful: Sequence[Seat] = ()  # whose it might be
    note: str = ""


def pair_up(hand_ins: Sequence[Label], gradebook: Gradebook | None) -> list[Pair]:
    """Every row of the gradebook in its order, then by name the hand-ins that have no row."""
    hand_ins = sorted(hand_ins, key=lambda label: (_words(label.name), label.owner))
    if gradebook is None:
        return [Pair(label, None) for label in hand_ins]
    index = _Index(gradebook)
    claims = {label: index.claim(label) for label in hand_ins}
    claimants: dict[Seat, list[Label]] = defaultdict(list)
    suspects: dict[Seat, list[Label]] = defaultdict(list)
    for label, claim in claims.items():
        for seat in claim.seats:
            claimants[seat].append(label)
        for seat in (*claim.seats, *claim.doubtful):
            suspects[seat].append(label)
    if not suspects:
        problem = f"none of its students is among the hand-ins, such as '{hand_ins[0].name}'"
        remedy = "Export it from the same assignment, or name each hand-in as its student is here."
        raise UserError(problem, remedy, gradebook.table.path)
    pairs = []
    for seat in gradebook.seats:
        if len(claimants[seat]) == 1:
            pairs.append(Pair(claimants[seat][0], seat, claims[claimants[seat][0]].note))
        else:
            names = _listed(label.name for label in suspects[seat])
            pairs.append(Pair(None, seat, names and f"May have handed in {names}."))
    placed = {pair.hand_in for pair in pairs}
    return pairs + [_without_row(each, claims[each]) for each in claims if each not in placed]


def _without_row(label: Label, claim: _Claim) -> Pair:
    if claim.seats:
        why = f"{_lines(claim.seats)} fits another hand-in too"
    else:
        why = claim.note or "it has no row for this student"
    note = f"Not entered in the gradebook: {why}."
    return Pair(label, None, note, bool(claim.doubtful), bool(claim.seats or claim.doubtful))


class _Index:
    def __init__(self, gradebook: Gradebook) -> None:
        self.system = gradebook.system
        self.by_identifier = {seat.identifier: seat for seat in gradebook.seats}
        self.by_key: dict[str, list[Seat]] = defaultdict(list)
        self.by_team: dict[str, list[Seat]] = defaultdict(list)
        for seat in gradebook.seats:
            for key in _seat_keys(seat):
                self.by_key[key].append(seat)
            if seat.team:
                self.by_team[_team_key(seat.team)].append(seat)

    def claim(self, label: Label) -> _Claim:
        if label.system == "plain":
            return self._by_name(label)
        if label.system != self.system:
            return _Claim()
        return self._in_moodle(label) if self.system == "moodle" else self._in_canvas(label)

    def _in_moodle(self, label: Label) -> _Claim:
        # A team's folder bears the team's number, which may also be some participant's.
        if members := self.by_team.get(_team_key(label.name)):
            if len({seat.team for seat in members}) == 1:
                return _Claim(members)
            return _Claim((), members, "several groups have this name")
        seat = self.by_identifier.get(label.identifier)
        if seat is None:
            return _Claim()
        blind = not seat.name or any(_alike(label.name, alias) for alias in seat.aliases[:1])
        if _alike(label.name, seat.name) or (blind and not seat.team):
            return _Claim([seat])
        return _Claim((), [seat], f"{_lines([seat])} has this number, but another name")

    def _in_canvas(self, label: Label) -> _Claim:
        seat = self.by_identifier.get(label.identifier)
        if seat is None:
            return _Claim()
        if _alike(label.name, seat.name) or label.name == f"Student {label.identifier}":
            return _Claim([seat])
        if self._named(label.name):
            return _Claim((), [seat], f"{_lines([seat])} has this number, but another name")
        note = f"Handed in as '{label.name}'. If that is a group, its other members have no grade."
        return _Claim([seat], note=note)

    def _by_name(self, label: Label) -> _Claim:
        seats = self._named(_COPY_NUMBER.sub("", label.name))
        if len(seats) > 1:
            return _Claim((), seats, f"the name fits {_lines(seats)}")
        return _Claim(seats)

    def _named(self, name: str) -> list[Seat]:
        seats = {seat for key in _keys(name) for seat in self.by_key.get(key, ())}
        return sorted(seats, key=lambda seat: seat.row.line)


def _seat_keys(seat: Seat) -> set[str]:
    last, _, first = seat.name.partition(",")
    logins = (alias.partition("@")[0] for alias in seat.aliases)
    names = (seat.name, f"{first} {last}", *seat.aliases, *logins)
    return {key for name in names for key in _keys(name)}


def _keys(name: str) -> set[str]:
    """Equal for 'Peña, Zoë', 'zoe_pena' and 'penazoe'."""
    words = _words(name)
    return {"".join(words), " ".join(sorted(words))} - {""}


def _words(name: str) -> list[str]:
    decomposed = unicodedata.normalize("NFKD", name.casefold())
    unaccented = re.sub("[\u0300-\u036f'’]", "", decomposed)
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in unaccented).split()


def _alike(one: str, other: str) -> bool:
    """Whether two names with the same number can be one person's, as two screens show it."""
    short, long = sorted((_words(one), _words(other)), key=lambda words: len("".join(words)))
    return bool(short) and (set(short) <= set(long) or "".join(short) in "".join(long))


def _team_key(name: str) -> str:
    """Without what Moodle leaves out of a file name."""
    cleaned = re.sub(r"""[&<>"`|':\\/]""", "", unicodedata.normalize("NFC", name))
    return " ".join(cleaned.replace("_", " ").split())


def _lines(seats: Sequence[Seat]) -> str:
    return _listed(f"{seat.name or seat.identifier} (line {seat.row.line})" for seat in seats)


def _listed(names: Iterable[str]) -> str:
    listed = list(names)
    more = len(listed) - _MOST_NAMED
    return " or ".join(listed[:_MOST_NAMED]) + (f" or {more} more" if more > 0 else "")
