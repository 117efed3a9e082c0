"""The shorter side is at most the square root of n."""

from math import isqrt

n = int(input())
rows = next(rows for rows in range(2, isqrt(n) + 1) if n % rows == 0)
print(rows, n // rows)
