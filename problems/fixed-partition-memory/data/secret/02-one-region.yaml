description: m = 1, so only the order matters.
