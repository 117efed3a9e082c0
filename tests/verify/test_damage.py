from hypothesis import given
from hypothesis import strategies as st

from judge.verify.damage import DAMAGES, spread

WORDS = st.sampled_from([b"0", b"-1", b"17", b"2.50", b"yes", b"\xff", b" ", b"\n", b"\r\n"])


@given(st.lists(WORDS, max_size=12).map(b"".join))
def test_only_a_harmless_change_leaves_the_tokens_as_they_were(output):
    for damage in DAMAGES:
        for change in damage.applied(output):
            assert change.output != output
            assert (change.output.split() == output.split()) == (damage.nature == "harmless")


def test_every_damage_applies_to_an_ordinary_output():
    assert all(damage.applied(b"3\n1 2 5\n") for damage in DAMAGES)


def test_spread_keeps_both_ends():
    assert spread(range(10), 4) == [0, 3, 6, 9]
    assert spread([1, 2], 4) == [1, 2]
