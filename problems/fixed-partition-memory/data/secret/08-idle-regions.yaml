description: Some regions are best left idle, though they could help.
