"""A tempting mistake: always schedule next whichever problem can end soonest.

Its schedules are valid but not always optimal, for it may take up the one member whom a later
problem needs. It is registered with `expects="WA"`, so the judge complains if the tests pass it.
"""

from .. import Instance, format_case, parse


def solve(text: str, problem: str = "fixed-partition") -> str:
    return "".join(format_case(case, plan(case), problem) for case in parse(text))


def plan(case: Instance) -> list[list[int]]:
    queues: list[list[int]] = [[] for _ in case.brightness]
    free_at = [0] * len(case.brightness)
    unsolved = set(range(len(case.times)))
    while unsolved:
        end, problem, member = min(
            (free_at[member] + time, problem, member)
            for problem in unsolved
            for member, time in case.times[problem].items()
        )
        queues[member].append(problem)
        free_at[member] = end
        unsolved.remove(problem)
    return queues
