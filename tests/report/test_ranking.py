from hypothesis import given
from hypothesis import strategies as st

from reports import problem, results, submission


def ranks(*submissions, **fields):
    return [each.rank for each in results(*submissions, **fields).submissions]


def timed(*times):
    return ranks(*(submission(f"{n}.py", seconds=time) for n, time in enumerate(times)))


def test_faster_comes_first_and_the_order_is_kept():
    assert timed(0.5, 0.1, 0.3) == [3, 1, 2]


def test_times_within_noise_share_a_rank_and_the_next_is_skipped():
    assert timed(0.001, 0.009, 0.5, 0.54, 0.6) == [1, 1, 3, 3, 5]


def test_small_gaps_do_not_add_up():
    assert timed(0.010, 0.018, 0.026, 0.034) == [1, 1, 3, 3]


def test_verdict_comes_before_score_and_score_before_time():
    assert ranks(
        submission("a", "AC", 0.9, score=100),
        submission("b", "AC", 0.1, score=60),
        submission("c", "WA", 0.1, score=70),
        submission("d", "TLE", 1.0, score=70),
        submission("e", "WA", 0.1, score=0),
    ) == [1, 2, 3, 3, None]


def test_a_lower_score_wins_where_the_objective_is_min_but_a_rejection_never_does():
    entries = submission("a", score=9), submission("b", score=4), submission("c", "WA", score=1)
    assert ranks(*entries, problems=(problem(objective="min"),)) == [2, 1, None]


def test_each_problem_has_its_own_ranking():
    assert ranks(submission("a", seconds=0.9), submission("b", problem="other")) == [1, 1]


def test_faults_and_students_are_not_ranked():
    entries = submission("a", "JE", score=5), submission("b", None), submission(kind="hand-in")
    assert ranks(*entries) == [None] * 3


@given(st.lists(st.floats(0.01, 2), max_size=8))
def test_a_rank_is_one_more_than_the_number_ranked_above(times):
    found = timed(*times)
    for time, rank in zip(times, found, strict=True):
        above = [other for other, place in zip(times, found, strict=True) if place < rank]
        assert rank == len(above) + 1
        assert all(other < time for other in above)
