"""Crashes: assumes that every member reaches some step of every problem."""

from functools import cache


def row():
    return [int(word) for word in input().split()]


def time_for(brightness, steps):
    reached = [(s, t) for s, t in zip(steps[1::2], steps[2::2]) if s <= brightness]
    return reached[-1][1]  # the mistake: the list may be empty


def solve(times):
    @cache
    def best(member, rank, left):
        """The least total and its (problem, member) pairs; each queue is filled from its end."""
        if not left:
            return 0, ()
        options = [best(member + 1, 1, left)] if member + 1 < len(times) else []
        for problem in left:
            total, pairs = best(member, rank + 1, left - {problem})
            options.append((total + rank * times[member][problem], (*pairs, (problem, member))))
        return min(options)

    return best(0, 1, frozenset(range(len(times[0]))))


for case, (m, n) in enumerate(iter(row, [0, 0]), 1):
    team = row()
    problems = [row() for _ in range(n)]
    times = [[time_for(brightness, steps) for steps in problems] for brightness in team]
    total, pairs = solve(times)
    clocks, spans = [0] * m, {}
    for problem, member in pairs:
        start = clocks[member]
        clocks[member] += times[member][problem]
        spans[problem] = f"member {member + 1} from {start} to {clocks[member]}"
    print(f"Case {case}\nAverage solution time = {total / n:.2f}")
    print("".join(f"Problem {p + 1} is solved by {spans[p]}\n" for p in range(n)))
