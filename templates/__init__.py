"""Page templates and scaffolds."""
