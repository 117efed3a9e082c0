description: Some members are best left idle, though they could help.
