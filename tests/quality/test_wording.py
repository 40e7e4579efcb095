"""A warning says what happened, with its size, and then what to do."""

import pytest

from carbonclear.findings import OffendingRow, amount, warning, with_count
from carbonclear.quality.gate import validate_source
from carbonclear.reporting.quality.page import render_quality_report
from carbonclear.sources.read import read_source
from tests.sources.helpers import CASE, write_case


@pytest.mark.parametrize(
    ("count", "words"),
    [(1, "1 row with # is under [grid]"), (1200, "1,200 rows with # are under [grid]")],
)
def test_the_words_agree_with_the_count(count, words):
    assert with_count("# [row|rows] with # [is|are] under [grid]", count) == words


def test_a_small_size_is_never_shown_as_zero():
    assert [amount(mw, "MW") for mw in (0.004, 12.34, 1234.5)] == [
        "0.004 MW",
        "12.3 MW",
        "1,234 MW",
    ]


def test_a_finding_without_an_outcome_is_told_by_its_expectation():
    (found,) = warning("a.csv", "no gaps", "Fill them.", [OffendingRow(3, "x")])
    assert found.describe() == "a.csv: expected no gaps.\n  line 3: x\n  Fill them."


def test_the_terminal_and_the_page_give_the_count_and_the_size(tmp_path):
    case = CASE.replace("2 1 40 0 0", "2 1 40 0 3").replace("3 1 60 0 0", "3 1 60 0 -1.5")
    scenario = write_case(tmp_path, case)
    findings = validate_source(read_source(scenario), scenario, None)
    (shunts,) = (found for found in findings if "shunt" in found.expectation)
    said = "2 shunts (4.5 MW) are cleared as fixed demand, or if negative as fixed supply."
    first, *_, last = shunts.describe().splitlines()
    assert first.endswith(f": {said}") and last == "  Set GS to 0 to leave a shunt out."
    assert said in render_quality_report("tiny", findings, None)
