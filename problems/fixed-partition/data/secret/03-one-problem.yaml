description: n = 1, so only the choice of member matters.
