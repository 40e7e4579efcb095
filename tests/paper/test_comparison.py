"""The rule behind each verdict."""

from decimal import Decimal

import pytest

from carbonclear.paper.comparison import Verdict, against_drawn_sets, against_draws, against_optima


@pytest.mark.parametrize(
    ("ours", "ranges", "verdict"),
    [
        ([9.000001, 15], [(8, 9.000001), (15, 15)], Verdict.EQUAL),
        ([8.6, 15], [(8, 9), (15, 15)], Verdict.OPTIMAL),
        ([8.6, 15], [(8, 8.9), (15, 15)], Verdict.DIFFERENT),
        ([9, 14], [(8, 9), (14, 14)], Verdict.DIFFERENT),
    ],
)
def test_every_value_of_a_row_must_be_reached(ours, ranges, verdict):
    assert against_optima("prices", [9, 15], ours, ranges).verdict == verdict


@pytest.mark.parametrize(
    ("paper", "ours", "draws", "verdict"),
    [
        ("24.5", 24.54, [], Verdict.EQUAL),
        ("24.50", 24.54, [], Verdict.DIFFERENT),
        ("24.5", 24.56, [], Verdict.DIFFERENT),
        ("-1.43", -3.0, [-5.0, -1.33], Verdict.SPREAD),
        ("-1.43", -3.0, [-5.0, -1.44], Verdict.DIFFERENT),
    ],
)
def test_a_number_is_held_to_its_printed_digits(paper, ours, draws, verdict):
    assert against_draws("figure", Decimal(paper), ours, draws).verdict == verdict


def test_a_set_must_occur_whole_in_some_draw():
    def compared(*draws):
        return against_drawn_sets("branches", {30, 118}, draws[0], draws)

    assert compared({30, 118}, {30}).verdict == Verdict.EQUAL
    assert compared({30}, {30, 118}).verdict == Verdict.SPREAD
    assert compared({30}, {30, 118}).reach == "the paper's in 1 of 2"
    assert compared({30}, {118}, {30, 85, 118}).verdict == Verdict.DIFFERENT
