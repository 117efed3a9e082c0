"""The bundled solvers. Each file stands alone, as a model to copy.

In a copy, write `from judge.plugins.fixed_partition import` for `from .. import`.
"""
