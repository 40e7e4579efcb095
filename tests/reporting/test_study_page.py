"""The study page says what the stored rows say. Expected values never use the page's own views."""

from pathlib import Path

import duckdb
import pytest
from pytest import approx

from tests.browser import LAPTOP, PHONE, chromium, visiting
from tests.reporting.pages import chart_data, numbers_in_row, study_page, table_rows, text_of

MARKETS = ("standard", "carbon_aware", "carbon_tax")


@pytest.fixture(scope="module")
def page(small_warehouse):
    return study_page(small_warehouse, "small")


def test_the_run_writes_a_page_that_draws_offline_at_both_widths(small_warehouse):
    report = small_warehouse.parent / "small.duckdb.reports/small/report.html"
    with chromium() as browser:
        for width in (LAPTOP, PHONE):
            with visiting(browser, report, width) as visit:
                visit.assert_sound(least_charts=19)
        with visiting(browser, report) as visit:
            # The heat map's first cell is the first hour, whatever the reader's time zone.
            visit.page.locator("figure:has-text('by day and hour') .role-mark > *").first.hover()
            shown = visit.page.inner_text("#vg-tooltip-element").split()
            assert shown[:4] == ["Day", "2021-03-01", "Hour", "0"]
            visit.page.get_by_text("Data-quality report").click()
            assert "The data is fit to clear" in visit.text


def test_headline_and_averages(page, small_warehouse, query):
    emissions = dict(
        query(
            small_warehouse,
            """
            SELECT market, sum(dispatch_mw * emission_factor) / 48
            FROM results.generators JOIN inputs.generators USING (generator_id) GROUP BY market
            """,
        )
    )
    standard, aware, taxed = (emissions[market] for market in MARKETS)
    assert f"carbon bids cut emissions by {100 - 100 * aware / standard:.1f}%" in text_of(page)
    assert (
        f"30 $/t in place of the bids cuts emissions by {100 - 100 * taxed / standard:.1f}%" in page
    )
    assert numbers_in_row(page, "Emissions (t/h)") == approx(
        [standard, aware, 100 * aware / standard - 100, taxed, 100 * taxed / standard - 100],
        abs=0.051,
    )


@pytest.mark.parametrize(
    ("title", "column"),
    [
        ("Consumers pay", "consumer_payments_usd"),
        ("Generators are paid", "generator_revenue_usd"),
        ("Transmission owner receives", "congestion_rent_usd"),
        ("Carbon manager receives", "carbon_receipts_usd"),
        ("Tax, paid by generators", "tax_usd"),
        ("Consumers' surplus", "consumer_surplus_usd"),
        ("Generators' surplus", "generator_surplus_usd"),
    ],
)
def test_money_agrees_with_the_settlement_of_each_interval(
    page, small_warehouse, query, title, column
):
    sql = f"SELECT market, avg({column}) FROM analytics.interval_settlement GROUP BY market"
    standard, aware, taxed = map(dict(query(small_warehouse, sql)).get, MARKETS)
    expected = [standard, aware, aware - standard, taxed, taxed - standard]
    assert any(expected)
    assert numbers_in_row(page, title) == approx(expected, abs=0.51)


def test_the_heat_map_has_every_hour(page, small_warehouse, query):
    expected = query(
        small_warehouse,
        """
        SELECT sum(if(market = 'standard', -emissions_t, emissions_t)) FROM results.intervals
        WHERE market <> 'carbon_tax' GROUP BY interval_start ORDER BY interval_start
        """,
    )
    days = chart_data(page, "Change in emissions by day and hour")[0]["rows"]
    assert [day["day"] for day in days] == ["2021-03-01", "2021-03-02"]
    assert days[0]["change"] + days[1]["change"] == approx([t for (t,) in expected], abs=0.006)


def test_prices_stand_against_the_standard_nodal_price(page, small_warehouse, query):
    expected = query(
        small_warehouse,
        """
        SELECT participant_id, avg(price), avg(standard_nodal_price) FROM analytics.prices
        WHERE market = 'carbon_aware' AND role = 'generator' GROUP BY ALL
        """,
    )
    drawn = {row["name"]: row for row in chart_data(page, "Generators")[1]["rows"]}
    assert len(drawn) == len(expected) == 3
    for name, price, standard in expected:
        assert (drawn[name]["price"], drawn[name]["standard"]) == approx(
            (price, standard), abs=1e-3
        )


def test_the_map_marks_only_the_wind_farms_line(page):
    (standard,) = chart_data(page, "Standard market")
    assert [branch["branch_id"] for branch in standard["congested"]] == ["L4"]
    assert (len(standard["buses"]), len(standard["branches"])) == (5, 5)


def test_a_violation_is_shown_at_the_top_and_by_its_check(page, warehouse):
    with duckdb.connect(warehouse) as connection:
        connection.execute(
            "UPDATE meta.check_results SET violations = 2 WHERE check_name = 'feasibility'"
        )
    failing = study_page(Path(warehouse), "small")
    assert "Do not rely on these results" not in page
    assert "Do not rely on these results: they fail 1 check." in failing
    assert ["feasibility", "4 violations"] in [row[:2] for row in table_rows(failing)]


def test_a_study_without_results_still_has_a_page(warehouse):
    with duckdb.connect(warehouse) as connection:
        for table in ("results.intervals", "meta.blocks", "meta.check_results", "meta.audits"):
            connection.execute(f"DELETE FROM {table}")
    page = study_page(Path(warehouse), "small")
    assert "This study has no results yet." in page
    assert "it holds 0 of 48 intervals" in page
    assert ["markets.carbon_tax", "30.0"] in table_rows(page)
