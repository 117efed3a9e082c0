"""Finds an input that a submission fails on, and shrinks it."""
