"""Reads and validates inputs."""

from bisect import bisect_right

from .model import Instance
from .tokens import Tokens, quoted
from .variants import MAX_STEPS, Variant

MAX_DIGITS = 1000  # well inside what int() and str() convert


def parse(text: str) -> list[Instance]:
    """The cases of an input, whatever their size. Raises ValueError, naming the line."""
    return _Reader(text, None).cases()


def validate(variant: Variant, text: str) -> None:
    """As `parse`, but also insists on the problem's bounds and on the closing `0 0`."""
    _Reader(text, variant).cases()


class _Reader:
    def __init__(self, text: str, bounds: Variant | None) -> None:
        self.tokens = Tokens(text.removeprefix("\ufeff"))
        self.bounds = bounds

    def cases(self) -> list[Instance]:
        cases: list[Instance] = []
        while token := self.tokens.take():
            members, problems = self.natural(token, "m"), self.natural(self.tokens.take(), "n")
            if members == problems == 0:
                if extra := self.tokens.take():
                    raise self.error(f"{quoted(extra)} follows the closing '0 0'")
                return cases
            cases.append(self.case(len(cases) + 1, members, problems))
        if self.bounds:
            raise self.error("the input must end with '0 0'")
        return cases

    def case(self, number: int, members: int, problems: int) -> Instance:
        self.check(members, "m", self.bounds.max_members if self.bounds else None)
        self.check(problems, "n", self.bounds.max_problems if self.bounds else None)
        brightness = [self.positive(f"value {i + 1} of m = {members}") for i in range(members)]
        return Instance(number, brightness, [self.times(brightness) for _ in range(problems)])

    def times(self, brightness: list[int]) -> dict[int, int]:
        needs: list[int] = []
        times = []
        for step in range(1, self.positive("k", MAX_STEPS if self.bounds else None) + 1):
            need = self.positive(f"s{step}")
            if needs and need <= needs[-1]:
                raise self.error(f"s{step} = {need} must be above s{step - 1} = {needs[-1]}")
            needs.append(need)
            times.append(self.positive(f"t{step}"))
        if needs[0] > max(brightness):
            raise self.error(f"s1 = {needs[0]} is out of reach: the best is {max(brightness)}")
        # The last step reached counts, even where an earlier one is faster.
        return {
            member: times[bisect_right(needs, value) - 1]
            for member, value in enumerate(brightness)
            if value >= needs[0]
        }

    def positive(self, name: str, most: int | None = None) -> int:
        value = self.natural(self.tokens.take(), name)
        self.check(value, name, most)
        return value

    def natural(self, token: str, name: str) -> int:
        if not token:
            raise self.error(f"the input ends where {name} should be")
        if not (token.isascii() and token.isdigit()):
            raise self.error(f"{name} must be a positive whole number, not {quoted(token)}")
        if len(token) > MAX_DIGITS:
            raise self.error(f"{name} has more than {MAX_DIGITS:,} digits")
        return int(token)

    def check(self, value: int, name: str, most: int | None) -> None:
        if value < 1:
            raise self.error(f"{name} must be at least 1, not {value}")
        if most and value > most:
            raise self.error(f"{name} must be at most {most}, not {value}")

    def error(self, text: str) -> ValueError:
        return ValueError(f"line {self.tokens.line()}: {text}")
