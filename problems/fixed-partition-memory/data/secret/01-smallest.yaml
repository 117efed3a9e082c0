description: One region and one program, with every number 1.
