"""Prices every set of problems for every member, then tries each split into three sets."""

import sys
from math import inf

numbers = map(int, sys.stdin.read().split())


def prices(times):
    table = [0]
    for time in times:
        # The shorter of any two problems is counted once more, as it delays the other.
        added = [time]
        for earlier in times[: len(table).bit_length() - 1]:
            delay = min(earlier, time)
            added += [amount + delay for amount in added]
        table += [old + new for old, new in zip(table, added)]
    return table


def best_split(first, second, third):
    best, split = inf, None
    for a, price in enumerate(first):
        b = rest = len(first) - 1 - a
        while price < best:
            if price + second[b] + third[rest - b] < best:
                best, split = price + second[b] + third[rest - b], (a, b, rest - b)
            if b == 0:
                break
            b = (b - 1) & rest
    return best, split


for case, m in enumerate(iter(numbers.__next__, 0), 1):
    n = next(numbers)
    team = [next(numbers) for _ in range(m)] + [0] * (3 - m)
    times = [[inf] * n for _ in team]
    for problem in range(n):
        for _ in range(next(numbers)):
            need, time = next(numbers), next(numbers)
            for row, brightness in zip(times, team):
                if brightness >= need:
                    row[problem] = time

    total, split = best_split(*map(prices, times))
    lines = [""] * n
    for member, (row, chosen) in enumerate(zip(times, split), 1):
        clock = 0
        for time, p in sorted((row[p], p) for p in range(n) if chosen >> p & 1):
            lines[p] = (
                f"Problem {p + 1} is solved by member {member} from {clock} to {clock + time}"
            )
            clock += time
    print(f"Case {case}", f"Average solution time = {total / n:.2f}", *lines, "", sep="\n")
