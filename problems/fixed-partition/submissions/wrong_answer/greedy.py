"""Wrong: takes the problems shortest first, and gives each to whoever would finish it soonest."""

case = 0
while (size := input().split()) != ["0", "0"]:
    case += 1
    team = list(map(int, input().split()))
    problems = []
    for _ in range(int(size[1])):
        _, *steps = map(int, input().split())
        problems.append(
            {
                member: time
                for need, time in zip(steps[::2], steps[1::2])
                for member, brightness in enumerate(team)
                if need <= brightness
            }
        )

    busy = [0] * len(team)
    plan = {}
    for number, times in sorted(enumerate(problems, 1), key=lambda item: min(item[1].values())):
        end, member = min((busy[member] + time, member) for member, time in times.items())
        plan[number] = member + 1, busy[member], end
        busy[member] = end

    print("Case", case)
    print(f"Average solution time = {sum(end for *_, end in plan.values()) / len(plan):.2f}")
    for number, (member, start, end) in sorted(plan.items()):
        print("Problem", number, "is solved by member", member, "from", start, "to", end)
    print()
