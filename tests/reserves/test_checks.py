"""Each rule of reserves fails on corrupted rows, and so do the shared checks that they enter."""

import shutil

import pytest

from tests.pipeline.stored import change

HELD, PRICES, MARGINS = "results.reserves", "results.reserve_prices", "results.reserve_margins"
CORRUPTIONS = [
    ("reserves", "equal the requirement", f"UPDATE {HELD} SET reserve_mw = reserve_mw - 1"),
    ("reserves", "equal the requirement", f"DELETE FROM {HELD}"),
    ("reserves", "equal the requirement", f"UPDATE {PRICES} SET shortage_mw = -1"),
    ("reserves", "what it can ramp", "UPDATE inputs.reserve_units SET max_mw = 15"),
    ("reserves", "what it can ramp", "DELETE FROM inputs.reserve_units WHERE max_mw = 20"),
    ("reserves", "within its limits", f"UPDATE {HELD} SET reserve_mw = 15"),
    ("reserves", "within its limits", "UPDATE inputs.generators SET min_mw = 31"),
    ("reserve_optimality", "another amount", f"UPDATE {PRICES} SET price = price + 1"),
    ("reserve_optimality", "another amount", f"UPDATE {PRICES} SET price = price - 1"),
    ("reserve_optimality", "none is left", f"UPDATE {MARGINS} SET footroom_price = 1"),
    ("reserve_optimality", "none is left", f"UPDATE {MARGINS} SET headroom_price = -1"),
    ("reserve_optimality", "shortage cost", "UPDATE inputs.reserve_products SET shortage_cost = 9"),
    ("reserve_optimality", "shortage cost", f"UPDATE {PRICES} SET shortage_mw = 1"),
    ("best_response", "no gain", f"DELETE FROM {MARGINS}"),
    ("stored_totals", "total equals", f"UPDATE {PRICES} SET shortage_mw = 1"),
    ("completeness", "as many rows", f"DELETE FROM {PRICES}"),
]


@pytest.mark.parametrize(("check", "rule", "statement"), CORRUPTIONS)
def test_a_corruption_is_found(check, rule, statement, hour_warehouse, query, tmp_path):
    copy = shutil.copy(hour_warehouse, tmp_path / "copy.duckdb")
    violations = f"SELECT count(*) FROM checks.{check} WHERE contains(rule, ?)"
    assert query(copy, violations, rule) == [(0,)]
    change(copy, statement)
    assert query(copy, violations, rule) != [(0,)]
