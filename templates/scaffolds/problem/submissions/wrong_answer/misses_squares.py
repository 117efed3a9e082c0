"""Wrong: stops just before the square root of n."""

n = int(input())
rows, candidate = 1, 2
while rows == 1 and candidate * candidate < n:
    if n % candidate == 0:
        rows = candidate
    candidate += 1
print(rows, n // rows)
