description: Some members are not bright enough for every problem.
