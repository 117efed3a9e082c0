"""Runs processes confined and measures them. Knows nothing of problems."""
