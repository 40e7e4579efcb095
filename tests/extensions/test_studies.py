"""Extensions through the whole pipeline: views, reruns, sweeps and the report."""

import csv
import io
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from carbonclear.errors import InputError
from tests.browser import PHONE, chromium, visiting
from tests.commands import in_process
from tests.extensions.conftest import FILES, write_everything
from tests.pipeline.stored import edit, set_hour, totals
from tests.sources.helpers import CASE


def test_the_views_add_up(full_warehouse, query):
    def total(expression, view, where="true"):
        sql = f"SELECT sum({expression}) FROM analytics.{view} WHERE {where} GROUP BY market"
        sql += " ORDER BY market"
        return pytest.approx([value for (value,) in query(full_warehouse, sql)], abs=0.01)

    emitted = total("emissions_t", "interval_totals")
    assert total("assigned_t", "consumer_statements") == emitted.expected
    assert total("flow_traced_t", "consumer_statements") == emitted.expected
    assert total("contracted_t + pool_t", "contract_statements") == emitted.expected
    assert total("assigned_mw * emission_factor", "assignment") == emitted.expected
    used = total("energy_mwh", "consumer_statements")
    assert total("energy_mwh", "consumer_sources") == used.expected
    kept = "interval_settlement NATURAL JOIN analytics.extension_settlement"
    surpluses = (
        "consumer_surplus_usd + generator_surplus_usd + storage_surplus_usd + congestion_rent_usd "
        "+ delivery_rent_usd"
    )
    assert total(surpluses, kept) == total("welfare_usd", "interval_totals").expected
    assert total("profit_usd", "storage_earnings") == total("storage_surplus_usd", kept).expected
    assert total("uplift_usd", "settlement", "role = 'storage'") == [0] * 3
    too_high = "FROM analytics.period_scores WHERE hourly_matching > carbon_free_share + 1e-9"
    assert query(full_warehouse, too_high) == []


def test_a_statement_shows_contracts_and_storage(full_warehouse):
    done = in_process("statement", "2", "--format", "csv", "--warehouse", full_warehouse)
    hours = list(csv.DictReader(io.StringIO(done.stdout)))
    for hour in hours:
        energy = pytest.approx(float(hour["energy_mwh"]), abs=1e-4)
        assert float(hour["contracted_mwh"]) + float(hour["pool_mwh"]) == energy
        assert sum(float(mwh) for name, mwh in hour.items() if name.startswith("from_")) == energy
    assert "from_Storage_mwh" in hours[0] and float(hours[0]["strike_payment_usd"]) != 0
    assert "single intervals" in in_process("ranges", "--warehouse", full_warehouse).stderr


def test_the_report_answers_its_questions(full_warehouse):
    page = full_warehouse.parent / "reports/full/report.html"
    with chromium() as browser, visiting(browser, page, PHONE) as visit:
        visit.assert_sound(least_charts=5)
        for words in ("power is used", "Ridge store", "Hourly matching of 2", "Not deliverable"):
            assert words in visit.text
        assert "as one region" in visit.text


def test_a_correction_clears_its_day_alone_and_an_infeasible_day_keeps_its_cause(
    run, query, everything, tmp_path
):
    warehouse = tmp_path / "w.duckdb"
    run(everything, warehouse, solver="highs")
    set_hour(everything.with_name("load.csv"), 2, 9, 900)
    summary = run(everything, warehouse, solver="highs")
    assert (summary.intervals_solved, summary.infeasible) == (24, {"demand above supply": 24})
    assert query(warehouse, "SELECT DISTINCT day(interval_start) FROM results.storage") == [(1,)]
    edit(everything.with_name("stores.csv"), "20,60", "20,70")
    with pytest.raises(InputError, match=r"inputs\.storage has changed"):
        run(everything, warehouse)


def test_a_strike_price_moves_only_money(run, query, full_warehouse, tmp_path):
    scenario = write_everything(tmp_path)
    edit(tmp_path / "contracts.csv", "0.8,25", "0.8,35")
    run(scenario, tmp_path / "w.duckdb", name="full")
    assert totals(tmp_path / "w.duckdb", "full") == pytest.approx(totals(full_warehouse, "full"))
    paid = "SELECT sum(payment_usd) FROM analytics.settlement WHERE participant_id = '2'"
    ((wind_mwh,),) = query(
        full_warehouse,
        "SELECT sum(dispatch_mw) FROM results.generators WHERE generator_id = '5_WIND'",
    )
    more = query(tmp_path / "w.duckdb", paid)[0][0] - query(full_warehouse, paid)[0][0]
    assert more == pytest.approx(10 * 0.8 * wind_mwh)


def case_with(folder, starts, settings, loads=lambda n: 0.6 + 0.1 * (n % 4)):
    (folder / "tiny.m").write_text(CASE)
    rows = "".join(f"{start.isoformat()},{loads(n)}\n" for n, start in enumerate(starts))
    (folder / "load.csv").write_text("interval_start,factor\n" + rows)
    (folder / "stores.csv").write_text(FILES["stores.csv"].replace("store,5", "store,2"))
    scenario = folder / "case.toml"
    scenario.write_text(f'grid.source = "tiny.m"\ngrid.load_profile = "load.csv"\n{settings}')
    return scenario


@pytest.mark.parametrize(
    ("first", "count", "minutes"),
    [("2024-03-30 23:00", 23, 60), ("2024-10-26 22:00", 25, 60), ("2024-01-01 00:00", 300, 5)],
)
def test_short_long_and_five_minute_days(run, query, tmp_path, first, count, minutes):
    start, zone = datetime.fromisoformat(first).replace(tzinfo=UTC), ZoneInfo("Europe/Berlin")
    starts = [(start + timedelta(minutes=n * minutes)).astimezone(zone) for n in range(count)]
    settings = 'storage.file = "stores.csv"\ndemand.daily_energy = [1, 1]'
    summary = run(case_with(tmp_path, starts, settings), tmp_path / "w.duckdb")
    assert any("midnight UTC" in found.describe() for found in summary.warnings) == (minutes == 60)
    used = "SELECT sum(energy_mwh) FROM analytics.consumer_statements GROUP BY market"
    baseline_mwh = sum(60 + 10 * (n % 4) for n in range(count)) * minutes / 60
    assert query(tmp_path / "w.duckdb", used) == [(pytest.approx(baseline_mwh),)] * 2


def test_scores_worked_by_hand(run, query, tmp_path):
    # The buyer takes 40 MW for two hours. Its wind gives 60 and then 10 MW, and coal the rest.
    settings = (
        'grid.availability = "wind.csv"\ncontracts.file = "contracts.csv"\n'
        "demand.flexibility = [1, 1]\nemission_factors.NG = 0\n"
    )
    scenario = case_with(tmp_path, [datetime(2024, 1, 1, h) for h in (0, 1)], settings, lambda _: 1)
    edit(tmp_path / "tiny.m", "10 300 50 1100 90 2300", "10 0 50 0 90 0")
    edit(tmp_path / "tiny.m", "1 80 0;", "1 99 0;")
    (tmp_path / "wind.csv").write_text("timestamp,G2\n2024-01-01 00:00,60\n2024-01-01 01:00,10")
    (tmp_path / "contracts.csv").write_text("consumer,generator,share\n2,2,100%")
    run(scenario, tmp_path / "w.duckdb")
    scores = (
        "SELECT volume_matching_before_release, volume_matching, hourly_matching, "
        "carbon_free_share FROM analytics.yearly_scores"
    )
    assert (
        query(tmp_path / "w.duckdb", f"{scores} WHERE consumer_id = '2'")
        == [pytest.approx((70 / 80, 50 / 80, 50 / 80, 50 / 80))] * 2
    )
    mix = "SELECT intensity_t_per_mwh FROM analytics.residual_mix WHERE market = 'standard'"
    assert query(tmp_path / "w.duckdb", f"{mix} ORDER BY interval_start") == [
        (pytest.approx(0.9606 * 40 / 60),),
        (pytest.approx(0.9606),),
    ]


def test_size_and_band_can_be_swept(sweep, query, everything, tmp_path):
    vary = {"storage.scale": [0, 1], "demand.daily_energy": [(1, 1), (0.9, 1.1)]}
    warehouse = tmp_path / "w.duckdb"
    assert not sweep(everything, warehouse, vary=vary, detail=True).failed_checks
    welfare = "SELECT welfare_usd_per_h FROM analytics.sweep_members WHERE market = 'carbon_aware'"
    (none,), (stores,), (band,), (both,) = query(warehouse, f"{welfare} ORDER BY member")
    assert none < stores < both and none < band < both
    with pytest.raises(InputError, match="cannot meet its daily band"):
        sweep(everything, warehouse, name="x", vary={"demand.daily_energy": [(1, 1), (2, 2)]})
