"""The reference solver: a cheapest matching of problems to slots, by the Hungarian algorithm.

The problem that a member solves r-th from last delays r problems, itself included, so it adds
r × its time to the total. Every (member, r) is therefore a slot with a known price for each
problem. Prices stay integers throughout: floats would go wrong above 2^53.
"""

from dataclasses import dataclass

from .. import Instance, format_case, parse


@dataclass(eq=False)
class Slot:
    member: int
    rank: int  # 1 is the member's last problem
    problem: int | None = None
    surcharge: int = 0  # the dual variable: each problem is in its cheapest slot, counting this


def solve(text: str, problem: str = "fixed-partition") -> str:
    return "".join(format_case(case, plan(case), problem) for case in parse(text))


def plan(case: Instance) -> list[list[int]]:
    slots = [Slot(member, 1) for member in range(len(case.brightness))]
    for problem in range(len(case.times)):
        filled = insert(case, slots, problem)
        # Nobody wants a dearer empty slot, so each member needs only one at a time.
        slots.append(Slot(filled.member, filled.rank + 1))
    queues: list[list[int]] = [[] for _ in case.brightness]
    for slot in reversed(slots):
        if slot.problem is not None:
            queues[slot.member].append(slot.problem)
    return queues


def insert(case: Instance, slots: list[Slot], newcomer: int) -> Slot:
    """Makes room by the cheapest chain of moves (Dijkstra). Returns the slot newly filled."""
    settled: dict[Slot, int] = {}
    frontier: dict[Slot, int] = {}
    mover_from: dict[Slot, Slot | None] = {}
    problem, source, spent = newcomer, None, 0
    while True:
        times = case.times[problem]
        for slot in slots:
            if slot.member in times and slot not in settled:
                cost = spent + price(slot, times)
                if slot not in frontier or cost < frontier[slot]:
                    frontier[slot], mover_from[slot] = cost, source
        nearest = min(frontier, key=frontier.__getitem__)
        settled[nearest] = frontier.pop(nearest)
        if nearest.problem is None:
            break
        problem, source = nearest.problem, nearest
        spent = settled[nearest] - price(nearest, case.times[problem])

    for slot, cost in settled.items():
        slot.surcharge += settled[nearest] - cost
    slot = nearest
    while (source := mover_from[slot]) is not None:
        slot.problem, slot = source.problem, source
    slot.problem = newcomer
    return nearest


def price(slot: Slot, times: dict[int, int]) -> int:
    return slot.rank * times[slot.member] + slot.surcharge
