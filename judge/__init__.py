"""A contest judge. Plugins import `judge.api`, and their tests `judge.testing`."""

__version__ = "0.1.0"
