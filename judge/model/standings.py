"""A contest's standings, as the results file holds them."""

from msgspec import Struct


class Standings(Struct, frozen=True, kw_only=True, omit_defaults=True):
    name: str
