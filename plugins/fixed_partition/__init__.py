"""Helpers for those who write a solver for the fixed-partition problems."""

from .model import Instance
from .reading import parse
from .writing import format_case

__all__ = ["Instance", "format_case", "parse"]
