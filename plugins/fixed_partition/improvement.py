"""Finds a change that improves a valid schedule, or proves that there is none."""

from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise
from typing import NamedTuple

from .model import Instance, Job, timelines, total
from .variants import Variant

Moves = Mapping[int, int]  # problem -> its new member


class Improvement(NamedTuple):
    text: str
    total: int  # after the change
    problems: tuple[int, ...]
    pause: Job | None = None


def improvement(words: Variant, instance: Instance, jobs: list[Job]) -> Improvement | None:
    """The simplest kind of change that helps. None only if the schedule is optimal."""
    rows = timelines(instance, jobs)
    return (
        _close_a_pause(words, rows, total(jobs))
        or _swap_neighbours(words, rows, total(jobs))
        or _reassign(words, instance, rows, jobs)
    )


def _close_a_pause(words: Variant, rows: list[list[Job]], now: int) -> Improvement | None:
    for row in rows:
        clock = 0
        for job in row:
            if job.start > clock:
                text = (
                    f"Start {words.the_problem(job.problem)} at {clock},"
                    f" when {words.the_member(job.member)} is free"
                )
                pause = job._replace(start=clock, end=job.start)
                return Improvement(text, now - (job.start - clock), (job.problem,), pause)
            clock = job.end
    return None


def _swap_neighbours(words: Variant, rows: list[list[Job]], now: int) -> Improvement | None:
    for row in rows:
        for first, second in pairwise(row):
            saving = (first.end - first.start) - (second.end - second.start)
            if saving > 0:
                shorter, longer = (words.the_problem(job.problem) for job in (second, first))
                text = f"Let {words.the_member(first.member)} take {shorter} before {longer}"
                return Improvement(text, now - saving, (first.problem, second.problem))
    return None


def _reassign(
    words: Variant, instance: Instance, rows: list[list[Job]], jobs: list[Job]
) -> Improvement | None:
    moves = _improving_cycle(instance, rows)
    if not moves:
        return None
    now = total(jobs)
    simpler = (few for few in _few_moves(instance, jobs) if _total_after(instance, jobs, few) < now)
    moves = next(simpler, moves)
    parts = [f"{words.the_problem(p)} to {words.the_member(moves[p])}" for p in sorted(moves)]
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    text = f"Move {listed}, keeping the shortest first"
    return Improvement(text, _total_after(instance, jobs, moves), tuple(moves))


def _few_moves(instance: Instance, jobs: list[Job]) -> Iterator[Moves]:
    """Every move of one problem, then every exchange of two."""
    times = instance.times
    for job in jobs:
        yield from ({job.problem: member} for member in times[job.problem] if member != job.member)
    for a, b in combinations(jobs, 2):
        if a.member != b.member and b.member in times[a.problem] and a.member in times[b.problem]:
            yield {a.problem: b.member, b.problem: a.member}


def _total_after(instance: Instance, jobs: list[Job], moves: Moves) -> int:
    loads: list[list[int]] = [[] for _ in instance.brightness]
    for job in jobs:
        member = moves.get(job.problem, job.member)
        loads[member].append(instance.times[job.problem][member])
    return sum(
        rank * time for load in loads for rank, time in enumerate(sorted(load, reverse=True), 1)
    )


class _Slot(NamedTuple):
    member: int
    rank: int  # from last; a problem here adds rank × its time to the total
    times: Mapping[int, int]  # of the problem that is here; empty for a vacant slot


def _improving_cycle(instance: Instance, rows: list[list[Job]]) -> Moves:
    """A schedule without pauses is a matching of problems to slots.

    A matching is the cheapest unless some chain of problems, each taking the slot of the next,
    lowers the total. The chain either closes into a cycle or ends in a vacant slot.
    """
    jobs = [job for row in rows for job in row]
    slots = [
        _Slot(job.member, len(row) - place, instance.times[job.problem])
        for row in rows
        for place, job in enumerate(row)
    ]
    slots += [_Slot(member, len(row) + 1, {}) for member, row in enumerate(rows)]
    return {
        jobs[source].problem: slots[target].member
        for source, target in _negative_chain(slots)
        if slots[source].member != slots[target].member
    }


def _negative_chain(slots: list[_Slot]) -> list[tuple[int, int]]:
    """Bellman–Ford from every slot at once. Returns the chain's steps, as indices of slots."""
    change = [0] * len(slots)
    came_from: dict[int, int] = {}
    lowered = set(range(len(slots)))
    while lowered:
        sources, lowered = sorted(lowered), set()
        for source in sources:
            member, rank, times = slots[source]
            if not times:
                continue
            leaving = change[source] - rank * times[member]
            for target, (member, rank, _) in enumerate(slots):
                if member in times and leaving + rank * times[member] < change[target]:
                    change[target], came_from[target] = leaving + rank * times[member], source
                    lowered.add(target)
        for end in sorted(lowered):
            chain, closed = _trace(came_from, end)
            if closed or not slots[end].times:
                return chain
    return []


def _trace(came_from: dict[int, int], end: int) -> tuple[list[tuple[int, int]], bool]:
    """The steps that lead to a slot, or just the cycle if they run into one."""
    places: dict[int, int] = {}
    steps: list[tuple[int, int]] = []
    while end in came_from:
        if end in places:
            return steps[places[end] :], True
        places[end] = len(steps)
        steps.append((came_from[end], end))
        end = came_from[end]
    return steps, False
