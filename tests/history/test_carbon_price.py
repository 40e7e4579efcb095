"""The carbon price in the market and in the money. docs/carbon-price.md works the figures."""

import pytest

from carbonclear.errors import InputError
from carbonclear.study.ranges import stored_ranges
from tests.extensions.conftest import write_everything
from tests.pipeline.stored import change, edit
from tests.reporting.pages import numbers_in_row, study_page, text_of
from tests.sources.helpers import cleared, inputs_of

TOTALS = """
    SELECT
        sum(emissions_t), sum(generation_cost_usd), sum(allowance_cost_usd), sum(carbon_cost_usd),
        sum(welfare_usd)
    FROM analytics.interval_totals WHERE market = ?
"""


def near(*values):
    return pytest.approx(values, abs=0.01)


def test_it_sets_the_merit_order_and_is_kept_apart(hours_warehouse, query):
    prices = "SELECT price FROM results.consumers WHERE market = 'standard' ORDER BY interval_start"
    assert sum(query(hours_warehouse, prices), ()) == near(30, 44, 70, 60)
    assert query(hours_warehouse, TOTALS, "standard") == [near(294, 12_600, 7_980, 0, 21_420)]
    assert query(hours_warehouse, TOTALS, "carbon_aware") == [
        near(210, 15_400, 7_140, 6_300, 13_160)
    ]
    settled = """
        SELECT sum(generator_revenue_usd), sum(allowance_cost_usd), sum(tax_usd),
            sum(generator_surplus_usd)
        FROM analytics.interval_settlement WHERE market = 'standard'
    """
    assert query(hours_warehouse, settled) == [near(22_980, 7_980, 0, 2_400)]


def test_the_report_shows_it(hours_warehouse):
    page = study_page(hours_warehouse, "history")
    assert "generators already pay 30.00 €/t on average" in text_of(page)
    assert numbers_in_row(page, "Allowance cost (€/h)") == [1995, 1785, -10.53]
    assert numbers_in_row(page, "Welfare before carbon (€/h)") == [7350, 6650, -9.52]
    assert numbers_in_row(page, "Allowance cost, €") == [7980, 7140]
    assert numbers_in_row(page, "Allowances, paid by generators") == [1995, 1785, -210]
    assert numbers_in_row(page, "Generators' surplus")[0] == 600


def test_one_series_serves_all_generators(hours_warehouse, query):
    stored = "SELECT list(value_mw ORDER BY interval_start) FROM inputs.series WHERE series_id = ?"
    assert query(hours_warehouse, stored, "carbon_price") == [([10, 10, 50, 50],)]
    assert query(hours_warehouse, "FROM inputs.cost_series") == []


def test_equal_offers_with_different_factors_part_ways(hours):
    edit(hours.with_name("gen.csv"), "100,40", "100,20")
    outcome = cleared(inputs_of(hours, markets__carbon_price=5))
    assert tuple(outcome.dispatch_mw[:, 1]) == near(60, 100, 100, 90)


@pytest.mark.parametrize(
    ("check", "statement"),
    [
        ("best_response", "UPDATE inputs.series SET value_mw = 9 WHERE value_mw = 10"),
        ("best_response", "DELETE FROM inputs.carbon_price"),
        ("individual_rationality", "UPDATE inputs.series SET value_mw = 11 WHERE value_mw = 10"),
        ("stored_totals", "UPDATE results.intervals SET allowance_cost_usd = 0"),
        ("stored_totals", "UPDATE results.intervals SET welfare_usd = welfare_usd + 600"),
    ],
)
def test_a_corruption_is_found(check, statement, hours_copy, query):
    assert query(hours_copy, f"FROM checks.{check}") == []
    change(hours_copy, statement)
    assert query(hours_copy, f"FROM checks.{check}")


def test_a_corrected_price_clears_only_its_days(run, hours, hours_copy):
    edit(hours.with_name("eua.csv"), ",50", ",60")
    assert run(hours, hours_copy).intervals_solved == 2
    edit(hours, '"eua.csv"', "25")
    with pytest.raises(InputError, match=r'markets.carbon_price was ".*" and is now 25'):
        run(hours, hours_copy)


def test_ranges_count_it(hours_warehouse, query):
    ((last,),) = query(hours_warehouse, "SELECT max(interval_start) FROM results.intervals")
    assert stored_ranges(hours_warehouse, "history", last, "standard").emissions_t == near(36, 36)


def test_explain_shows_that_these_bids_save_nothing_without_it(hours_copy, explain):
    (row,) = explain(hours_copy, sample_days=None).explanation.extensions
    assert (row["extension"], row["saving_without_t"]) == ("carbon price", pytest.approx(0))


def test_a_sweep_varies_it_and_names_who_gets_the_money(sweep, hours, query, tmp_path):
    warehouse = tmp_path / "w.duckdb"
    sweep(hours, warehouse, vary={"markets.carbon_price": [0, 50]})
    members = """
        SELECT 4 * emissions_t_per_h, 4 * allowance_cost_usd_per_h,
            4 * welfare_before_carbon_usd_per_h, 4 * (
                SELECT sum(surplus_usd_per_h) FROM analytics.sweep_surplus AS parties
                WHERE parties.member = members.member AND parties.market = 'standard'
            )
        FROM analytics.sweep_members AS members WHERE market = 'standard' ORDER BY member
    """
    # Coal first gives 350 MWh of it and 70 of gas, and gas first the reverse.
    assert query(warehouse, members) == [
        near(378, 0, 32_200, 32_200),
        near(210, 10_500, 26_600, 26_600),
    ]
    page = next(tmp_path.rglob("sweep.html")).read_text()
    assert "$" not in text_of(page)


@pytest.mark.long
def test_with_every_extension_it_clears_as_dearer_fuel_does(run, query, tmp_path):
    """Coal burns 10 MMBTU for a MWh and gas 7, so 20 $/t is 2 and 1 $/MMBTU at these factors."""
    scenario, warehouse = write_everything(tmp_path / "grid", days=1), tmp_path / "w.duckdb"
    edit(scenario, "carbon_tax = 30", "carbon_price = 20\n[emission_factors]\nCoal = 1\nNG = 0.35")
    scenario.write_text(scenario.read_text() + "[accounts]\nenabled = true\n")
    run(scenario, warehouse, solver="highs")
    edit(scenario.with_name("gen.csv"), "150,30,2,", "150,30,4,")
    edit(scenario.with_name("gen.csv"), "140,14,4,", "140,14,5,")
    dearer = inputs_of(scenario, markets__carbon_price=0)
    for market in ("standard", "carbon_aware"):
        ((*_, welfare),) = query(warehouse, TOTALS, market)
        assert welfare == pytest.approx(cleared(dearer, market).totals().welfare_usd.sum(), abs=1)


def test_a_store_carries_cheap_tonnes_over_midnight(run, hours, query, tmp_path):
    """On Sunday it takes 10 MWh at 30 €/MWh, and on Monday it spares them at 70."""
    hours.with_name("stores.csv").write_text(
        "name,bus,power_mw,energy_mwh,round_trip_efficiency\nS,1,10,10,1\n"
    )
    more = '[storage]\nfile = "stores.csv"\ncycle = "study"\n[time]\nwindow_days = 1\n'
    hours.write_text(hours.read_text() + more)
    run(hours, tmp_path / "w.duckdb", solver="highs")
    assert query(tmp_path / "w.duckdb", TOTALS, "standard") == [near(294, 12_600, 7_580, 0, 21_820)]
    assert query(tmp_path / "w.duckdb", "SELECT count(*) FROM analytics.backtest") == [(3,)]


def test_commitment_weighs_it_and_uplift_covers_it(run, hours, query, tmp_path):
    hours.with_name("gen.csv").write_text(
        "GEN UID,Bus ID,Fuel,PMax MW,PMin MW,Cost €/MWh,Min Up Time Hr,Min Down Time Hr\n"
        "COAL,1,Coal,100,60,20,1,1\nGAS,1,Gas,100,0,40,0,0\n"
    )
    hours.write_text(hours.read_text() + "[generators]\ncommitment = true\n")
    run(hours, tmp_path / "w.duckdb", solver="highs")
    # On Monday coal runs for one hour at its minimum, at a cost of 70 and gas's price of 60.
    uplift = "SELECT sum(uplift_usd) FROM analytics.unit_days WHERE market = 'standard'"
    assert query(tmp_path / "w.duckdb", uplift) == [near(600)]
