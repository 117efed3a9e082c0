"""Prints one random input. Its argument is the seed."""

import random
import sys

rng = random.Random(int(sys.argv[1]))
longest = rng.choice([3, 100, 10_000])
print(rng.randint(2, longest) * rng.randint(2, longest))
