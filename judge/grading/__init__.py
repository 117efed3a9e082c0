"""From what a teacher downloads to what a teacher uploads."""
