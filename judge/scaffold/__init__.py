"""Working starts for a new solver or a new problem."""
