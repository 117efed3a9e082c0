"""Checks a problem itself: its files, validators, checker, examples and time limit."""
