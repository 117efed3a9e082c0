description: Each brightness is exactly on a step, or one away from it.
