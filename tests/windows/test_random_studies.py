"""One window is an optimum of the literal model, and windows of any length pass every check."""

import pytest

from carbonclear.errors import RunError
from tests.extensions.random_studies import linked_study
from tests.literal.clearing import Optimum
from tests.literal.test_against_product import SOLVERS, TOLERANCE_USD
from tests.seeds import seeds
from tests.windows.stored import MARKETS, broken_rules, store


def assert_every_check_passes(warehouse):
    assert broken_rules(warehouse) == {}
    assert warehouse.rows("FROM meta.check_results WHERE violations > 0") == []


def assert_same_optimum(warehouse, study):
    """The standard market ends its stores as it likes, and the others must end them so too."""
    ends = warehouse.rows(
        "SELECT storage_id, closing_mwh FROM analytics.closing_levels "
        "WHERE market = 'standard' AND cycle = 'none'"
    )
    closing_mwh = {row["storage_id"]: row["closing_mwh"] for row in ends}
    for market in MARKETS:
        (found,) = warehouse.rows(
            "SELECT sum(welfare_usd) AS welfare_usd FROM results.intervals WHERE market = $market",
            market=market.name,
        )
        optimum = Optimum(
            study,
            market.name,
            carbon_tax=market.carbon_tax,
            closing_mwh=None if market.name == "standard" else closing_mwh,
        )
        assert found["welfare_usd"] == pytest.approx(optimum.welfare_usd, abs=4 * TOLERANCE_USD)


# With 11, a buyer's share of the losses is negative.
@pytest.mark.parametrize("seed", [*seeds(1, 11), pytest.param(11, marks=pytest.mark.long)])
def test_one_window_is_the_literal_optimum(seed, blank, request):
    if seed == 5:
        reason = "A lossy link gains power, and a consumer takes less than its share of the gain."
        request.applymarker(pytest.mark.xfail(strict=True, reason=reason))
    study = linked_study(seed)
    store(blank, study, solver=SOLVERS[seed % 3])
    assert_every_check_passes(blank)
    assert_same_optimum(blank, study)


@pytest.mark.parametrize("seed", seeds(1, 4))
def test_so_is_one_window_with_commitment(seed, blank):
    study = linked_study(100 + seed, committed=True)
    store(blank, study, solver=SOLVERS[seed % 3])
    assert_every_check_passes(blank)
    assert_same_optimum(blank, study)


@pytest.mark.parametrize("seed", seeds(2, 12))
def test_rolling_windows_pass_every_check(seed, blank):
    study = linked_study(200 + seed, 1 + seed % 3, seed % 2, committed=seed % 4 == 3)
    try:
        store(blank, study, solver=SOLVERS[seed // 3 % 3])
    except RunError as error:
        assert "no feasible course" in str(error)
        assert Optimum(study, "standard").welfare_usd is None
    else:
        assert_every_check_passes(blank)
