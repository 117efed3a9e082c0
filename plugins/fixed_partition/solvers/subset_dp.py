"""Dynamic programming over sets of problems, in O(m × 3^n): for small cases only.

A member does best to take their problems shortest first, so it remains to choose who gets
which set. A set is a bit mask.
"""

from collections.abc import Iterator

from .. import Instance, format_case, parse


def solve(text: str) -> str:
    return "".join(format_case(case, plan(case)) for case in parse(text))


def plan(case: Instance) -> list[list[int]]:
    members = range(len(case.brightness))
    everything = (1 << len(case.times)) - 1
    impossible = 1 + len(case.times) * sum(max(times.values()) for times in case.times)
    alone = [totals_alone(case, member, impossible) for member in members]

    # before[member][chosen]: the least total at which the earlier members solve that set.
    before = [[0] + [impossible] * everything, alone[0]]
    for member in members[1:-1]:
        own, others = alone[member], before[member]
        before.append(
            [
                min([own[share] + others[chosen ^ share] for share in subsets(chosen)])
                for chosen in range(everything + 1)
            ]
        )

    queues, left = [], everything
    for member in reversed(members):
        own, others = alone[member], before[member]
        _, share = min((own[share] + others[left ^ share], share) for share in subsets(left))
        queues.append([problem for problem in shortest_first(case, member) if share >> problem & 1])
        left ^= share
    return queues[::-1]


def totals_alone(case: Instance, member: int, impossible: int) -> list[int]:
    """For each set, the sum of its end times when this member solves all of it."""
    totals = [0] + [impossible] * ((1 << len(case.times)) - 1)
    sets = [0]
    for problem in reversed(shortest_first(case, member)):
        time, bit = case.times[problem][member], 1 << problem
        for longer in sets:
            totals[longer | bit] = totals[longer] + time * (longer.bit_count() + 1)
        sets += [longer | bit for longer in sets]
    return totals


def shortest_first(case: Instance, member: int) -> list[int]:
    possible = [problem for problem, times in enumerate(case.times) if member in times]
    return sorted(possible, key=lambda problem: case.times[problem][member])


def subsets(mask: int) -> Iterator[int]:
    subset = mask
    while subset:
        yield subset
        subset = (subset - 1) & mask
    yield 0
