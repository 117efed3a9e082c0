description: Random cases of middling size.
