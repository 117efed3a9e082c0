"""Reads an input from standard input. Exit status 42 means that it is valid."""

import re
import sys
from math import isqrt

text = sys.stdin.read()
if not re.fullmatch(r"[1-9][0-9]{0,12}\n", text):
    sys.exit("the input must be one line with one positive integer")
n = int(text)
if not 4 <= n <= 10**12:
    sys.exit(f"n = {n} is not between 4 and 10^12")
if all(n % rows for rows in range(2, isqrt(n) + 1)):
    sys.exit(f"n = {n} is a prime")
sys.exit(42)
