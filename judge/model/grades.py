"""A class's grades, as the results file holds them."""

from msgspec import Struct


class Grades(Struct, frozen=True, kw_only=True, omit_defaults=True):
    points: float
