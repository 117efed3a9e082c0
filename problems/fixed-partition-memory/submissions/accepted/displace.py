"""Adds one program at a time, along the cheapest chain in which each displaces the next."""

import sys

words = iter(sys.stdin.buffer.read().split())


def take(count):
    return [int(next(words)) for _ in range(count)]


def add(stacks, times, newcomer):
    """stacks[region] holds its programs last first, so the one at index i counts i + 1 times."""
    offers = {}  # (region, index) -> (cost, the place whose program moves here)
    moving = {None: newcomer}
    while moving:
        origin, program = moving.popitem()
        base = offers[origin][0] - (origin[1] + 1) * times[program][origin[0]] if origin else 0
        for region, time in times[program].items():
            stack = stacks[region]
            for index in range(len(stack) + 1):
                place, cost = (region, index), base + (index + 1) * time
                if place not in offers or cost < offers[place][0]:
                    offers[place] = cost, origin
                    if index < len(stack):
                        moving = {place: stack[index], **moving}
    place = min((p for p in offers if p[1] == len(stacks[p[0]])), key=lambda p: offers[p][0])
    stacks[place[0]].append(None)
    while place:
        origin = offers[place][1]
        stacks[place[0]][place[1]] = stacks[origin[0]][origin[1]] if origin else newcomer
        place = origin


for case, (m, n) in enumerate(iter(lambda: take(2), [0, 0]), 1):
    sizes, stacks, times = take(m), [[] for _ in range(m)], []
    for program in range(n):
        steps = [take(2) for _ in range(*take(1))]
        times.append({r: t for s, t in steps for r in range(m) if s <= sizes[r]})
        add(stacks, times, program)

    runs = sorted(
        (program, region, sum(times[earlier][region] for earlier in stack[index:]))
        for region, stack in enumerate(stacks)
        for index, program in enumerate(stack)
    )
    print(f"Case {case}\nAverage turnaround time = {sum(run[2] for run in runs) / n:.2f}")
    for program, region, end in runs:
        start = end - times[program][region]
        print(f"Program {program + 1} runs in region {region + 1} from {start} to {end}")
    print()
