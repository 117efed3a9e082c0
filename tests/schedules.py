"""Fixed-partition cases for tests, and oracles that share no code with the plugin."""

import re
from itertools import accumulate, product

from support import ROOT

SMALL, LARGE = "fixed-partition", "fixed-partition-memory"
SAMPLE = (ROOT / "problems" / SMALL / "data/sample/1.in").read_text()
ANSWER = (ROOT / "problems" / SMALL / "data/sample/1.ans").read_text()


def random_case(rng, members, problems, low=1, high=20):
    """An input of one case, and its table[problem][member] of times or None."""
    team = [rng.randint(1, 8) for _ in range(members)]
    lines, table = [f"{members} {problems}", " ".join(map(str, team))], []
    for _ in range(problems):
        needs = sorted(rng.sample(range(1, 9), rng.randint(1, 6)))
        needs[0] = min(needs[0], max(team))
        steps = [(need, rng.randint(low, high)) for need in needs]
        lines.append(f"{len(steps)} " + " ".join(f"{s} {t}" for s, t in steps))
        table.append([[None, *(t for s, t in steps if s <= value)][-1] for value in team])
    return "\n".join(lines) + "\n0 0\n", table


def shortest_first_total(table, owners):
    loads = {member: [] for member in owners}
    for times, member in zip(table, owners, strict=True):
        loads[member].append(times[member])
    return sum(sum(accumulate(sorted(load))) for load in loads.values())


def able(table):
    return [[member for member, time in enumerate(times) if time] for times in table]


def brute_force(table):
    return min(shortest_first_total(table, owners) for owners in product(*able(table)))


def jobs_in(output):
    """(member from 0, start, end) for each line of a schedule."""
    found = re.findall(r"(\d+) from (\d+) to (\d+)", output)
    return [(int(member) - 1, int(start), int(end)) for member, start, end in found]


def total_of(output):
    return sum(end for _, _, end in jobs_in(output))
