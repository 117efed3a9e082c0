from random import Random

import pytest

from schedules import LARGE, SMALL, brute_force, random_case, total_of

EXACT = ["hungarian", "subset-dp", "min-cost-flow"]


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize(("low", "high"), [(1, 3), (1, 100), (2**53, 2**53 + 3), (1, 10**30)])
def test_solver_matches_brute_force(solvers, check, name, low, high):
    rng = Random(high)
    for _ in range(50):
        text, table = random_case(rng, rng.randint(1, 3), rng.randint(1, 6), low, high)
        output = solvers[SMALL, name](text)
        assert total_of(output) == brute_force(table), text
        assert check(output, text, output).verdict == "AC"


@pytest.mark.parametrize("name", ["hungarian", "min-cost-flow"])
def test_solver_matches_scipy_up_to_the_larger_bounds(solvers, check, name):
    from scipy.optimize import linear_sum_assignment

    rng = Random(1)
    for members, problems in [(10, 50), (1, 50)] + [(m, 3 * m) for m in range(1, 11)] * 3:
        text, table = random_case(rng, members, problems, high=rng.choice([2, 50, 10_000]))
        ranks = range(1, problems + 1)
        costs = [[r * (time or float("inf")) for time in row for r in ranks] for row in table]
        optimum = sum(costs[i][j] for i, j in zip(*linear_sum_assignment(costs), strict=True))
        output = solvers[LARGE, name](text)
        assert total_of(output) == optimum, text
        assert check(output, text, output, problem=LARGE).verdict == "AC"


def test_greedy_is_valid_but_not_always_optimal(solvers, check):
    text = "2 2\n1 2\n2 1 3 2 2\n1 2 3\n0 0\n"
    outcome = check(solvers[SMALL, "greedy"](text), text, solvers[SMALL, "hungarian"](text))
    assert "valid but not optimal: its end times total 7, and the least possible is 6" in (
        outcome.message
    )


def test_only_solvers_that_meet_the_larger_bounds_register_for_them(solvers):
    names = {name for problem, name in solvers if problem == LARGE}
    assert names == {"hungarian", "min-cost-flow", "greedy"}
