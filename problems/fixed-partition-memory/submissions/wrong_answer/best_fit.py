"""Wrong: puts each program into the smallest region that holds it, as an allocator would."""

import sys
from itertools import accumulate, count

data = [int(word) for word in sys.stdin.read().split()][::-1]

for case in count(1):
    m, n = data.pop(), data.pop()
    if m == 0:
        break
    regions = sorted((data.pop(), number) for number in range(1, m + 1))
    queues = {number: [] for _, number in regions}
    for program in range(1, n + 1):
        steps = [(data.pop(), data.pop()) for _ in range(data.pop())]
        size, number = next(region for region in regions if region[0] >= steps[0][0])
        queues[number].append((max(step for step in steps if step[0] <= size)[1], program))

    runs = []
    for number, queue in queues.items():
        queue.sort()
        ends = accumulate(time for time, _ in queue)
        runs += [(program, number, end - time, end) for (time, program), end in zip(queue, ends)]
    print("Case", case)
    print("Average turnaround time =", format(sum(run[3] for run in runs) / n, ".2f"))
    for run in sorted(runs):
        print("Program {} runs in region {} from {} to {}".format(*run))
    print()
