description: Cases of the largest size. In all but the first, each region can take each program.
