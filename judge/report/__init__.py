"""Loads, ranks, merges and censors results before a reporter sees them."""
