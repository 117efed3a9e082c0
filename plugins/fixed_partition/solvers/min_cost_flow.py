"""Minimum-cost flow, by successive shortest paths.

One unit flows from each problem, through a slot, to the sink. The slot (member, r) stands for
being that member's r-th problem from last, which costs r × the time. A member's next slot joins
the network only when the one before it fills, which keeps the network small.
"""

from collections import defaultdict, deque
from collections.abc import Hashable

from .. import Instance, format_case, parse

SINK = "sink"

# Every capacity is 1, so the residual network is just network[tail][head] = cost.
Network = defaultdict[Hashable, dict[Hashable, int]]


def solve(text: str, problem: str = "fixed-partition") -> str:
    return "".join(format_case(case, plan(case), problem) for case in parse(text))


def plan(case: Instance) -> list[list[int]]:
    network: Network = defaultdict(dict)
    ranks = [0] * len(case.brightness)
    for source in range(len(case.times)):
        for member, rank in enumerate(ranks):
            if rank == 0 or SINK not in network[member, rank]:
                ranks[member] += 1
                add_slot(network, case, member, rank + 1)
        send_one_unit(network, source)

    # Flow has turned one edge round at each full slot: it now leads back to the slot's problem.
    return [
        [
            head
            for rank in range(top, 0, -1)
            for head in network[member, rank]
            if isinstance(head, int)
        ]
        for member, top in enumerate(ranks)
    ]


def add_slot(network: Network, case: Instance, member: int, rank: int) -> None:
    network[member, rank][SINK] = 0
    for problem, times in enumerate(case.times):
        if member in times:
            network[problem][member, rank] = rank * times[member]


def send_one_unit(network: Network, source: Hashable) -> None:
    """Finds a cheapest path to the sink (Bellman–Ford, with a queue) and turns its edges round."""
    distance = {source: 0}
    previous = {}
    waiting = deque([source])
    while waiting:
        tail = waiting.popleft()
        for head, cost in network[tail].items():
            if head not in distance or distance[tail] + cost < distance[head]:
                distance[head], previous[head] = distance[tail] + cost, tail
                if head != SINK and head not in waiting:
                    waiting.append(head)
    head = SINK
    while head != source:
        tail = previous[head]
        network[head][tail] = -network[tail].pop(head)
        head = tail
