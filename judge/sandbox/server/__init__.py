"""The small, long-lived process that starts, watches and reaps programs.

A child's peak memory starts at its parent's size, and a fork takes time in proportion to it. So
this package runs under `python -I -S` and imports little: nothing outside the standard library,
and not even `typing`, `re` or `dataclasses`.
"""
