"""Days of the local clock. `conftest.py` works the grid by hand."""

import csv
from datetime import date, datetime

import pytest
from pytest import approx

from carbonclear.warehouse.checks import check_again, first_violations, recorded_verdicts
from carbonclear.warehouse.schema import open_for_reading
from tests.commands import in_process
from tests.pipeline.stored import change, contents

SPRING, AUTUMN = datetime(2021, 3, 27), datetime(2021, 10, 30)
BERLIN = 'time.zone = "Europe/Berlin"'


@pytest.mark.parametrize(
    ("first", "zone", "day", "hours", "first_start"),
    [
        (SPRING, "Europe/Berlin", "2021-03-28", 23, "2021-03-27 23:00"),
        (AUTUMN, "Europe/Berlin", "2021-10-31", 25, "2021-10-30 22:00"),
        (AUTUMN, "Europe/London", "2021-10-31", 25, "2021-10-30 23:00"),
        (datetime(2021, 11, 6), "America/Los_Angeles", "2021-11-07", 25, "2021-11-07 07:00"),
    ],
)
def test_a_day_on_which_the_clocks_change(
    grid, run, query, stored, first, zone, day, hours, first_start
):
    scenario = grid(first, [70] * 72, f'time.zone = "{zone}"')
    summary = run(scenario, stored, first_day=day, last_day=day)
    assert query(stored, "SELECT day::VARCHAR, intervals FROM meta.blocks") == [(day, hours)]
    assert query(stored, "SELECT DISTINCT day::VARCHAR FROM meta.check_results") == [(day,)]
    assert query(stored, "SELECT min(interval_start) FROM results.generators") == [
        (datetime.fromisoformat(first_start),)
    ]
    assert query(
        stored, "SELECT day::VARCHAR, emissions_change_t FROM analytics.saving_sources"
    ) == [(day, approx(-10 * hours, rel=1e-5))]
    with open_for_reading(stored) as opened:
        again = check_again(opened, "hand")
    assert [v.rows_checked for v in again] == [v.rows_checked for v in summary.verdicts]


def test_the_repeated_hour_is_two_rows_of_a_statement(grid, run, query, stored, tmp_path):
    # 00:00 and 01:00 UTC on the 31st are both 02:00 in Berlin.
    loads = [90 if hour == 25 else 70 for hour in range(72)]
    run(grid(AUTUMN, loads, BERLIN), stored)
    output = tmp_path / "statement.csv"
    days = ("--from", "2021-10-31", "--to", "2021-10-31")
    in_process("statement", "Load", *days, "--output", output, "--warehouse", stored)
    rows = list(csv.DictReader(output.read_text(encoding="utf-8-sig").splitlines()))
    assert len(rows) == 25
    assert [
        (row["hour_start"][11:16], round(float(row["energy_mwh"])))
        for row in rows
        if row["local_hour_start"][11:16] == "02:00"
    ] == [("00:00", 70), ("01:00", 90)]
    assert query(
        stored,
        "SELECT month, sum(hours) FROM analytics.monthly_averages WHERE market = 'standard' "
        "GROUP BY month ORDER BY month",
    ) == [(10, 22 + 25), (11, 24 + 1)]
    assert query(
        stored,
        "SELECT hours, emissions_t_per_h FROM analytics.hour_of_day_averages "
        "WHERE market = 'standard' AND hour_of_day = 2",
    ) == [approx((4, (3 * 90 + 105) / 4), rel=1e-5)]


def test_a_correction_clears_its_local_day_again_and_no_other(grid, run, query, stored):
    run(grid(AUTUMN, [70] * 72, BERLIN), stored)
    # 22:00 UTC on the 30th is the first hour of the 31st.
    corrected = grid(AUTUMN, [90 if hour == 22 else 70 for hour in range(72)], BERLIN)
    assert run(corrected, stored).intervals_solved == 25
    run(corrected, stored, name="afresh")
    ours, afresh = (contents(stored, study) for study in ("hand", "afresh"))
    assert [rows for rows, _ in ours.values()] == [rows for rows, _ in afresh.values()]
    assert query(
        stored,
        "SELECT sum(emissions_t) FROM results.intervals "
        "WHERE study = 'hand' AND market = 'standard'",
    ) == [approx((71 * 90 + 105,), rel=1e-6)]
    with open_for_reading(stored) as opened:
        counts = [
            [v.rows_checked for v in recorded_verdicts(opened, s)] for s in ("hand", "afresh")
        ]
    assert counts[0] == counts[1]


def test_a_violation_before_midnight_in_utc_is_found_on_its_local_day(grid, run, stored):
    scenario = grid(AUTUMN, [70] * 72, BERLIN)
    run(scenario, stored, first_day="2021-10-31")
    change(
        stored,
        "UPDATE results.generators SET dispatch_mw = 500 WHERE interval_start < '2021-10-31'",
    )
    with open_for_reading(stored) as opened:
        check_again(opened, "hand")
        days = opened.rows("SELECT DISTINCT day FROM verdicts WHERE violations > 0")
        rows = first_violations(opened, "hand", "feasibility")
    assert days == [{"day": date(2021, 10, 31)}]
    assert rows[0]["interval_start"] == datetime(2021, 10, 30, 22)


def test_hours_follow_a_clock_that_is_half_an_hour_off(grid, run, query, stored):
    run(grid(AUTUMN, [70] * 72, 'time.zone = "Asia/Kolkata"'), stored, last_day="2021-10-30")
    assert query(
        stored, "SELECT min(hour_start), min(local_hour_start) FROM analytics.consumer_statements"
    ) == [(datetime(2021, 10, 29, 23, 30), datetime(2021, 10, 30, 5))]


def test_a_daily_band_holds_over_the_25_hours(grid, run, query, stored):
    # Power costs 30 $/MWh in the last local hour, so Load moves 10 MWh out of it.
    loads = [90 if hour == 46 else 70 for hour in range(72)]
    scenario = grid(AUTUMN, loads, f"{BERLIN}\ndemand.daily_energy = [1, 1]")
    scenario.write_text(
        scenario.read_text().replace("flexibility = [1, 1]", "flexibility = [0.8, 1.2]")
    )
    run(scenario, stored)
    assert query(
        stored,
        "SELECT sum(demand_mw), max(demand_mw) <= 80.001 FROM results.consumers "
        "JOIN analytics.clock USING (study, market, interval_start) "
        "WHERE market = 'standard' AND consumer_id = 'Load' AND day = '2021-10-31'",
    ) == [(approx(24 * 70 + 90, rel=1e-6), True)]
