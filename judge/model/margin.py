"""How far a problem's examples are from its time limit. Results files hold it."""

from msgspec import Struct


class Timed(Struct, frozen=True, kw_only=True):
    name: str
    seconds: float  # on its slowest test, divided by its language's time factor
    test: str
    slow: bool  # it is meant to exceed the limit
    stopped: bool  # it did not end by itself, so it needs more than `seconds`
    clear: bool  # it is outside the margin, on its own side


class Margin(Struct, frozen=True, kw_only=True):
    """No example should take between `low` and `high` seconds."""

    low: float
    limit: float
    high: float
    times: tuple[Timed, ...]  # those meant to be fast come first; each side fastest first
