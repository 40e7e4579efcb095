"""Reserves through the whole pipeline, against the hand, the reference and the literal model."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tests.extensions.random_studies import committed_study, detailed_study
from tests.literal.test_against_product import assert_same_days, days_of, product_tables
from tests.reserves.cases import write_hour
from tests.seeds import seeds
from tests.sources.helpers import edit, inputs_of

REFERENCE = Path(__file__).parents[1] / "reference"
SUMMARY = (
    "SELECT COLUMNS('^mean|usd|short') FROM analytics.reserve_summary WHERE market = 'standard'"
)
# A product, then coal's output, the prices of energy and reserve, shortage, cost and welfare.
BY_HAND = {
    "up": ("Spin,up,10,30,,,", 90, 50, 30, 0, 3300, 8700),
    "short": ("Spin,up,10,90,,,", 50, 50, 1000, 20, 4500, -12_500),
    "cheaper to be short": ("Spin,up,10,30,,,25", 100, 50, 25, 10, 3000, 8750),
    "down": ("Spin,down,20,25,GAS,,", 95, 20, 30, 0, 3150, 8850),
    "nobody eligible": ("Spin,up,10,5,GAS,1,", 100, 50, 1000, 5, 3000, 4000),
}


@pytest.mark.parametrize("case", BY_HAND)
def test_an_hour_by_hand(case, run, query, tmp_path):
    products, *expected = BY_HAND[case]
    warehouse, solver = tmp_path / "w.duckdb", ["ecos", "highs"][list(BY_HAND).index(case) % 2]
    assert run(write_hour(tmp_path, products), warehouse, solver=solver).violations == 0
    (found,) = query(
        warehouse,
        """
        SELECT dispatch_mw, price, reserve_price, shortage_mw, generation_cost_usd, welfare_usd
        FROM results.generators
        JOIN analytics.reserve_results USING (study, market, interval_start)
        JOIN analytics.interval_totals USING (study, market, interval_start)
        WHERE market = 'standard' AND generator_id = 'COAL'
        """,
    )
    assert found == pytest.approx(expected, abs=0.01)


def test_the_money_and_the_report_of_the_docs_hour(hour_warehouse, query):
    paid = "SELECT participant_id, payment_usd FROM analytics.settlement WHERE market = 'standard'"
    assert dict(query(hour_warehouse, paid)) == pytest.approx(
        {"COAL": 90 * 50 + 300, "GAS": 30 * 50 + 600, "1": 90 * 50 + 675, "2": 30 * 50 + 225},
        abs=0.01,
    )
    (summary,) = query(hour_warehouse, SUMMARY)
    assert summary == pytest.approx((30, 30, 900, 0, 0, 0), abs=0.01)
    (page,) = hour_warehouse.parent.rglob("report.html")
    assert all(text in page.read_text() for text in (">30.00<", ">900<", "Upward reserve by fuel"))


def test_a_shortage_over_half_hours_is_summed_and_reported(run, query, tmp_path):
    scenario = write_hour(tmp_path, "<b>Spin,up,10,,,,", 'series = "mw.csv"\n')
    (tmp_path / "mw.csv").write_text("timestamp,<b>Spin\n2021-03-01 00:00,30\n2021-03-01 00:30,90")
    run(scenario, tmp_path / "w.duckdb")
    (summary,) = query(tmp_path / "w.duckdb", SUMMARY)
    price, paid = (30 * 30 + 90 * 1000) / 120, (900 + 70 * 1000) / 2
    assert summary == pytest.approx((60, price, paid, 1, 10, 10_000), abs=0.01)
    page = next(tmp_path.rglob("report.html")).read_text()
    assert "short of 10.0 MWh of reserve, which lowers its welfare by $10,000" in page
    assert "<b>Spin" not in page


def test_the_report_says_when_reserve_is_free(hour_warehouse, run, tmp_path):
    run(write_hour(tmp_path, "Spin,up,10,15,,,"), tmp_path / "w.duckdb")
    pages = (next(folder.rglob("report.html")) for folder in (tmp_path, hour_warehouse.parent))
    assert ["Every mean price is zero" in page.read_text() for page in pages] == [True, False]


def test_a_unit_is_started_to_hold_reserve(run, query, tmp_path):
    """Coal alone could serve 90 MW, but has only 10 MW of room. Gas runs at its minimum of 15."""
    scenario = write_hour(tmp_path, more="[generators]\ncommitment = true\n")
    edit(tmp_path / "bus.csv", "1,90", "1,60")
    (tmp_path / "gen.csv").write_text(
        "GEN UID,Bus ID,Fuel,PMax MW,PMin MW,Cost $/MWh,Ramp Rate MW/Min\n"
        "COAL,1,Coal,100,0,20,5\nGAS,2,NG,100,15,50,2\n"
    )
    assert run(scenario, tmp_path / "w.duckdb").violations == 0
    output = "SELECT generator_id, dispatch_mw FROM results.generators WHERE market = 'standard'"
    assert dict(query(tmp_path / "w.duckdb", output)) == pytest.approx({"COAL": 75, "GAS": 15})


def test_a_sweep_varies_the_shortage_cost(sweep, query, tmp_path):
    vary = {"reserves.shortage_cost": [25, 1000]}
    sweep(write_hour(tmp_path), tmp_path / "w.duckdb", vary=vary)
    welfare = (
        "SELECT welfare_usd FROM analytics.sweep_intervals WHERE market = 'standard' ORDER BY 1"
    )
    assert [usd for (usd,) in query(tmp_path / "w.duckdb", welfare)] == pytest.approx([8700, 8750])


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.long)])
def test_two_days_of_rts_gmlc_match_the_reference(seed):
    reference = pl.read_csv(REFERENCE / "reserves.csv", try_parse_dates=True)
    study = inputs_of("year", bids__file=REFERENCE / "bids.csv", reserves__from_grid=True)
    found = product_tables(study.at(reference["interval_start"].to_list()), seed)["intervals"]
    both = reference.join(found.cast({"market": pl.String}), ["market", "interval_start"])
    assert len(both) == 96
    for total, tolerance in (("welfare_usd", 1), ("emissions_t", 0.1)):
        assert (both[total] - both[f"{total}_right"]).abs().max() <= tolerance


def with_random_reserves(study, seed):
    """Products may be short or free, and one of two identical units may be left out."""
    rng = np.random.default_rng([seed, 4])
    products = [
        (f"P{n}", direction, series, rng.uniform(0, 30), rng.choice([8.0, 60.0, 1000.0]))
        for n, (direction, series) in enumerate([("up", None), ("up", "load"), ("down", None)])
    ]
    units = [
        (product, unit, rng.choice([3.0, 10.0, 100.0]))
        for product, *_ in products
        for unit in study.generators["generator_id"]
        if rng.random() < 0.6
    ]
    return study.with_tables(
        **{
            name: pl.DataFrame(rows, study.table(name).schema, orient="row")
            for name, rows in {"reserve_products": products, "reserve_units": units}.items()
        }
    )


@pytest.mark.parametrize("seed", seeds(3, 15))
def test_with_any_mix_of_components_the_literal_model_agrees(seed):
    assert_same_days(with_random_reserves(detailed_study(200 + seed), seed), seed)


@pytest.mark.parametrize("seed", seeds(1, 4))
def test_with_commitment_the_literal_model_agrees(seed):
    assert_same_days(with_random_reserves(days_of(committed_study(200 + seed))[-1], seed), seed)
