description: Each size is exactly on a step, or one away from it.
