"""Contests: their files, the store of verdicts, and standings."""
