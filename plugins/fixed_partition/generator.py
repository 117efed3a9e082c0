"""Random inputs that shrink well.

The judge shrinks an input by deleting and lowering the draws behind it. So a lower draw always
means something simpler, and each item of a list starts with its own toss for "one more?".
"""

from collections.abc import Callable
from random import Random
from typing import TypeVar

from .variants import MAX_STEPS, Variant

Item = TypeVar("Item")
Steps = list[tuple[int, int]]

# Solutions that the original judges accepted overflow on times far above this.
MAX_VALUE = 10_000
TIME_RANGES = [(1, 3), (1, 20), (1, 200), (1, MAX_VALUE), (MAX_VALUE - 2, MAX_VALUE)]
# Low ones often put a member exactly on a step.
TOP_BRIGHTNESS = [3, 8, 100, MAX_VALUE // MAX_STEPS]
USUAL_LENGTHS = [2, 3, 4, 6, 10, 40]


def generate(variant: Variant, rng: Random) -> str:
    twice = rng.randrange(10) == 9
    shortest, longest = rng.choice(TIME_RANGES)
    top = rng.choice(TOP_BRIGHTNESS)
    usual = rng.choice(USUAL_LENGTHS)
    brightness = _some(rng, usual, variant.max_members, lambda: rng.randint(1, top))

    def step() -> tuple[int, int]:
        return rng.randint(1, top), rng.randint(shortest, longest)

    def problem() -> Steps:
        steps = sorted(dict(_some(rng, max(2, usual // 4), MAX_STEPS, step)).items())
        need, time = steps[0]
        return [(min(need, max(brightness)), time), *steps[1:]]

    problems = _some(rng, usual, variant.max_problems, problem)
    text = _case(brightness, problems)
    if twice:
        # Catches what a program keeps from one case to the next. It costs no draws, so a fault
        # of any other kind still shrinks to one case.
        slower = [[(s, min(t + 1, MAX_VALUE)) for s, t in steps] for steps in problems]
        text += _case(brightness[::-1], slower)
    return text + "0 0\n"


def _case(brightness: list[int], problems: list[Steps]) -> str:
    lines = [f"{len(brightness)} {len(problems)}", " ".join(map(str, brightness))]
    lines += [" ".join([str(len(steps)), *(f"{s} {t}" for s, t in steps)]) for steps in problems]
    return "\n".join(lines) + "\n"


def _some(rng: Random, usual: int, most: int, make: Callable[[], Item]) -> list[Item]:
    """From one item to `most`. Even the first has a toss, so that any can be deleted alike."""
    items: list[Item] = []
    while (rng.randrange(usual) > 0 or not items) and len(items) < most:
        items.append(make())
    return items
