"""Builds, runs, checks, scores and schedules."""
