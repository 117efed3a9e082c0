description: Cases of the largest size, in which each region can take each program.
