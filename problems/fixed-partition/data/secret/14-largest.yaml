description: Cases of the largest size. In all but the first, each member can take each problem.
