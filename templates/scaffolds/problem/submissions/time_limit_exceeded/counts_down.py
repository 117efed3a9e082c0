"""Too slow: looks for the longer side, starting at half of n."""

n = int(input())
rows = next(rows for rows in range(n // 2, 1, -1) if n % rows == 0)
print(rows, n // rows)
