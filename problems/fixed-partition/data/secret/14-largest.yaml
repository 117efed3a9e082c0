description: Cases of the largest size, in which each member can take each problem.
