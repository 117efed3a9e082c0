"""Random inputs that shrink well.

The judge shrinks an input by deleting and lowering the draws behind it. So each value takes
exactly one draw, a lower draw means something simpler, and each item of a list starts with its
own toss for "one more?".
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
CHANCES_TO_STOP = [0.4, 0.3, 0.2, 0.1, 0.02]


def generate(variant: Variant, rng: Random) -> str:
    twice = rng.random() > 0.9
    shortest, longest = _pick(rng, TIME_RANGES)
    top = _pick(rng, TOP_BRIGHTNESS)
    stop = _pick(rng, CHANCES_TO_STOP)
    brightness = _some(rng, stop, variant.max_members, lambda: _between(rng, 1, top))

    def step() -> tuple[int, int]:
        return _between(rng, 1, top), _between(rng, shortest, longest)

    def problem() -> Steps:
        steps = sorted(dict(_some(rng, 2 * stop, MAX_STEPS, step)).items())
        need, time = steps[0]
        return [(min(need, max(brightness)), time), *steps[1:]]

    problems = _some(rng, stop, variant.max_problems, problem)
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


def _some(rng: Random, stop: float, most: int, make: Callable[[], Item]) -> list[Item]:
    items: list[Item] = []
    while (rng.random() > stop or not items) and len(items) < most:
        items.append(make())
    return items


def _between(rng: Random, low: int, high: int) -> int:
    return low + int(rng.random() * (high - low + 1))


def _pick(rng: Random, choices: list[Item]) -> Item:
    return choices[_between(rng, 0, len(choices) - 1)]
