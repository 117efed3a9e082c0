"""The one model behind both problems, in the first one's words: members solve problems."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Instance:
    """One case of an input. Members and problems are counted from 0."""

    __slots__ = ("brightness", "number", "times")

    def __init__(
        self, number: int, brightness: Sequence[int], times: Sequence[dict[int, int]]
    ) -> None:
        self.number = number  # counted from 1
        self.brightness = brightness  # of each member
        self.times = times  # times[problem][member], for the members who are bright enough

    def __repr__(self) -> str:
        return f"Instance({self.number}, {self.brightness}, {self.times})"


class Job(NamedTuple):
    """When a problem is solved, and by whom. A schedule is one job for each problem."""

    problem: int
    member: int
    start: int
    end: int


def back_to_back(instance: Instance, queues: Iterable[Iterable[int]]) -> list[Job]:
    """The schedule in which each member works through a queue of problems without a pause."""
    jobs = []
    for member, queue in enumerate(queues):
        clock = 0
        for problem in queue:
            start, clock = clock, clock + instance.times[problem][member]
            jobs.append(Job(problem, member, start, clock))
    return sorted(jobs)


def total(jobs: Iterable[Job]) -> int:
    return sum(job.end for job in jobs)


def timelines(instance: Instance, jobs: Iterable[Job]) -> list[list[Job]]:
    """Each member's jobs, in order of starting."""
    rows: list[list[Job]] = [[] for _ in instance.brightness]
    for job in sorted(jobs, key=lambda job: job.start):
        rows[job.member].append(job)
    return rows
