description: Some regions are too small for every program.
