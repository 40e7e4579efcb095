"""Commitment: against enumeration, across midnight, and against the reference."""

import itertools
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from scipy.optimize import linprog

from carbonclear import inputs
from carbonclear.errors import InputError
from carbonclear.market.components.commitment import State
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.committing import Effort
from carbonclear.market.system import Market
from carbonclear.sources.read import read_source
from carbonclear.study.batch import clear_batch
from carbonclear.study.request import request_for
from carbonclear.study.roller import Roller
from carbonclear.study.rolling import plan_days
from carbonclear.study.run import start_run
from carbonclear.study.spool import Spool
from carbonclear.study.system import system_from
from tests.browser import PHONE, chromium, visiting
from tests.extensions.conftest import write_everything
from tests.frames import table
from tests.grids import write_small_grid
from tests.pipeline.stored import change, edit, set_hour, totals
from tests.sources.helpers import inputs_of, write_case
from tests.sources.spoken import validated, with_column

HOURS, UTILITY, CARBON_COST = 4, 90, 30


def random_system(seed):
    """Three units at one bus, of which two are twins, and a consumer with a carbon cost."""
    rng = np.random.default_rng(seed)
    kinds = [
        {
            "min": rng.uniform(10, 30),
            "max": rng.uniform(35, 60),
            "cost": rng.uniform(10, 50),
            "factor": factor,
            "on": rng.uniform(0, 300),
            "start": rng.uniform(0, 900),
            "up": int(rng.integers(1, 4)),
            "down": int(rng.integers(1, 4)),
        }
        for factor in (1.0, 0.4)
    ]
    opening = State(tuple(rng.random(3) < 0.5), (0, int(rng.integers(2)), 0)) if seed % 3 else None
    return [kinds[0], *kinds], rng.uniform(30, 140, HOURS), opening


def best_by_enumeration(units, load, opening):
    def patterns(number, unit):
        """Each allowed pattern with its cost of starting and of being on."""
        for on in itertools.product([False, True], repeat=HOURS):
            before = opening.is_on[number] if opening else on[0]
            switches = [t for t in range(HOURS) if on[t] != (before, *on)[t]]
            holds = all(len({*on[t : t + unit["up" if on[t] else "down"]]}) == 1 for t in switches)
            if holds and not (opening and switches and switches[0] < opening.hold[number]):
                yield on, unit["start"] * sum(on[t] for t in switches) + unit["on"] * sum(on)

    margins = [u["cost"] + CARBON_COST * u["factor"] - UTILITY for u in units]
    hour = {}
    for t, on in itertools.product(range(HOURS), itertools.product([False, True], repeat=3)):
        bounds = [(u["min"] * is_on, u["max"] * is_on) for u, is_on in zip(units, on, strict=True)]
        answer = linprog(margins, [[1, 1, 1]], [load[t]], bounds=bounds)
        hour[t, on] = -answer.fun if answer.success else -np.inf
    return max(
        sum(hour[t, tuple(on[t] for on, _ in chosen)] for t in range(HOURS))
        - sum(cost for _, cost in chosen)
        for chosen in itertools.product(*itertools.starmap(patterns, enumerate(units)))
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_result_is_the_best_of_all_patterns(seed):
    units, load, opening = random_system(seed)
    named = [(f"G{number}", unit) for number, unit in enumerate(units)]

    day = inputs.Inputs(
        table(inputs.BUSES, [("1", None, None, None, None)]),
        table(inputs.BRANCHES, []),
        table(
            inputs.GENERATORS,
            [(n, "1", "", u["factor"], 0, u["max"], None, None, 0) for n, u in named],
        ),
        table(inputs.OFFER_STEPS, [(n, 0, u["max"], u["cost"]) for n, u in named]),
        table(inputs.CONSUMERS, [("C", "1", "load", UTILITY, CARBON_COST, 0, 0, "load", 0, 1)]),
        pl.DataFrame(
            {"interval_start": [datetime(2024, 1, 1, h) for h in range(HOURS)], "load": load}
        ),
        60,
        commitment=table(
            inputs.COMMITMENT,
            [(n, *(u[k] for k in ("min", "on", "start", "up", "down"))) for n, u in named],
        ),
    )
    clearer = Clearer(system_from(day), Market("carbon_aware"), "highs")
    outcome, _ = Roller(clearer, day, Effort(0.0), {"commitment": opening}).clear(day.days)
    welfare = outcome.totals().welfare_usd.sum() if outcome.feasible.all() else -np.inf
    assert welfare == pytest.approx(best_by_enumeration(units, load, opening))


def with_commitment(scenario):
    generators = scenario.with_name("gen.csv")
    with_column(generators, "Min Up Time Hr", 9, 4.5, "")
    with_column(generators, "Min Down Time Hr", 6, 3, "")
    with_column(generators, "Start Heat Cold MBTU", 20, 5, "")
    with_column(generators, "Non Fuel Start Cost $", 10, 0, "")
    edit(generators, "140,14,4,0.1,1,7900", "140,14,4,0.1,1,15000")
    text = scenario.read_text()
    section = "" if "[generators]" in text else "\n[generators]\n"
    scenario.write_text(
        (text + section).replace("[generators]\n", "[generators]\ncommitment = true\n")
    )
    return scenario


@pytest.fixture(scope="session")
def committed(run, shared):
    """Four days of the small grid in one run, as the study 'scenario'. Only to be read."""

    def build(folder):
        run(with_commitment(write_small_grid(folder, days=4)), folder / "carbonclear.duckdb")

    return shared("committed", build) / "carbonclear.duckdb"


def test_the_curve_and_the_start_cost_come_from_the_heat_rates(tmp_path):
    reading = validated(with_commitment(write_small_grid(tmp_path)))
    # Coal: 30 MW at 12 MMBTU/MWh and 2 $/MMBTU cost 720 $/h, of which its steps at 19 give 570.
    assert reading.inputs.commitment[:, :6].rows()[0] == (
        "1_COAL",
        30,
        pytest.approx(150),
        50,
        9,
        6,
    )
    assert reading.row("offer_steps", "1_COAL")["cost_usd_per_mwh"] == pytest.approx(19)
    assert (reading.row("commitment", "3_GAS")["min_up_intervals"], reading.warnings) == (5, "")


def test_a_case_gives_its_curve_and_says_what_it_lacks(tmp_path):
    reading = validated(write_case(tmp_path, generators__commitment=True))
    assert reading.inputs.commitment[:, :6].rows() == [("G2", 10, 100, 0, 1, 1)]
    assert "minimum up and down times" in reading.warnings


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("150,30", "150,160", "no less than the minimum"),
        (",9,6,20", ",-9,6,20", "1_COAL has -9"),
        (",20,10", ",20,-1", "no negative minimum time or start cost"),
        ("0.2,1,12000", "0.2,0.8,12000", "ends at 80%"),
    ],
)
def test_bad_input_is_refused(tmp_path, old, new, said):
    scenario = with_commitment(write_small_grid(tmp_path))
    edit(tmp_path / "gen.csv", old, new)
    with pytest.raises(InputError, match=said):
        validated(scenario)


def test_a_falling_curve_is_refused(tmp_path):
    scenario = with_commitment(write_small_grid(tmp_path))
    edit(tmp_path / "gen.csv", "0.2,1,12000", "0.2,0.6,12000")
    with_column(tmp_path / "gen.csv", "Output_pct_2,HR_incr_2", "1,9000", ",", ",")
    with pytest.raises(InputError, match="cheaper than the one before"):
        validated(scenario)


def test_two_runs_and_a_kill_give_the_same_days(run, query, committed, tmp_path):
    scenario, warehouse = committed.with_name("scenario.toml"), tmp_path / "w.duckdb"
    run(scenario, warehouse, last_day="2021-03-02")
    request = request_for(scenario, warehouse=warehouse)
    with start_run(request, "killed") as killed:
        (batch,) = next(plan_days(killed, read_source(request.scenario)).rounds(killed))
        Spool(killed.work_folder).keep(clear_batch(batch))
    assert run(scenario, warehouse).intervals_solved == 24
    assert totals(warehouse, "scenario") == pytest.approx(totals(committed, "scenario"), abs=0.01)
    assert query(warehouse, "SELECT sum(violations) FROM checks.summary") == [(0,)]
    assert query(warehouse, "SELECT sum(starts) > 2 FROM analytics.unit_days") == [(True,)]


def test_a_correction_clears_the_days_that_it_changes(run, query, tmp_path):
    scenario, warehouse = with_commitment(write_small_grid(tmp_path, days=3)), tmp_path / "w.duckdb"
    run(scenario, warehouse)
    set_hour(tmp_path / "load.csv", 2, 3, 131)
    assert run(scenario, warehouse).intervals_solved == 24
    set_hour(tmp_path / "load.csv", 2, 12, 999)
    summary = run(scenario, warehouse)
    assert summary.intervals_solved >= 48 and summary.infeasible == {"demand above supply": 24}
    assert "starts free" in summary.warnings[0].advice
    free = "SELECT DISTINCT day(day) FROM analytics.commitment_gaps WHERE starts_free ORDER BY 1"
    assert query(warehouse, free) == [(1,), (3,)]


@pytest.mark.long
def test_it_combines_with_everything_in_a_run_and_a_sweep(run, sweep, tmp_path):
    scenario = with_commitment(write_everything(tmp_path))
    edit(scenario, "commitment = true", "commitment = true\ncommitment_gap = 50")
    assert run(scenario, tmp_path / "w.duckdb").violations == 0
    swept = sweep(
        scenario, tmp_path / "w.duckdb", vary={"storage.scale": [0, 1]}, last_day="2021-03-01"
    )
    assert not swept.failed_checks


@pytest.mark.long
def test_at_the_time_limit_the_best_is_kept_with_a_warning(run, tmp_path):
    scenario = tmp_path / "hurried.toml"
    scenario.write_text(
        "[generators]\ncommitment = true\ncommitment_gap = 0\ncommitment_time_limit = 0"
    )
    summary = run(scenario, tmp_path / "w.duckdb", solver="highs", last_day="2020-01-01")
    assert summary.violations == 0 and "time limit" in summary.warnings[0].expectation


STATES = "UPDATE results.commitment SET"


@pytest.mark.parametrize(
    ("check", "rule", "corruption"),
    [
        ("commitment", "limits of its state", f"{STATES} is_on = false"),
        ("commitment", "each start", f"{STATES} is_start = false"),
        ("commitment", "no switch", f"{STATES} hold_intervals = 3"),
        ("commitment", "time left", "UPDATE inputs.commitment SET min_up_intervals = 40"),
        ("commitment", "opens as", "UPDATE results.opening_states SET is_on = NOT is_on"),
        ("commitment", "opens as", "DELETE FROM results.opening_states"),
        ("commitment", "has its gap", "DELETE FROM results.commitment_days"),
        ("stored_totals", "sum of its rows", "UPDATE inputs.commitment SET start_cost_usd = 0"),
        ("completeness", "as many", "DELETE FROM results.commitment WHERE NOT is_on"),
    ],
)
def test_a_check_catches_its_corruption(check, rule, corruption, committed, query, tmp_path):
    copy = shutil.copy(committed, tmp_path)
    change(copy, corruption)
    assert any(rule in broken for (broken,) in query(copy, f"SELECT rule FROM checks.{check}"))


def test_uplift_is_paid_and_the_report_shows_it(committed, query):
    sums = [
        query(committed, f"SELECT sum({column}) FROM analytics.{view}")[0][0]
        for column, view in (
            ("uplift_usd", "unit_days"),
            ("uplift_charge_usd", "uplift_charges"),
            ("uplift_usd", "settlement WHERE role = 'generator'"),
        )
    ]
    assert sums[0] > 0 and sums == pytest.approx([sums[0]] * 3, abs=0.01)
    page = committed.parent / "reports/scenario/report.html"
    with chromium() as browser, visiting(browser, page, PHONE) as visit:
        visit.assert_sound(least_charts=5)
        assert "Coal, hours on" in visit.text and "solver gaps" in visit.text


def rolled(whole, market, first, days):
    """Welfare and cost over these days."""
    roller = Roller(Clearer(system_from(whole), Market(market), "highs"), whole, Effort())
    each = (roller.clear([first + timedelta(n)])[0].totals() for n in range(days))
    return np.sum([(day.welfare_usd.sum(), day.generation_cost_usd.sum()) for day in each], axis=0)


JULY = datetime(2020, 7, 5).date()


@pytest.fixture(scope="module")
def july_week():
    bids = Path(__file__).parents[1] / "reference/bids.csv"
    week = inputs_of("year", bids__file=bids, generators__commitment=True)
    return {market: rolled(week, market, JULY, 7) for market in ("standard", "carbon_aware")}


@pytest.mark.long
def test_the_july_week_matches_a_separate_formulation(july_week):
    assert july_week["standard"][0] == pytest.approx(34_290_394, rel=0.005)
    assert july_week["carbon_aware"] == pytest.approx([27_526_513, 13_283_682], rel=0.005)


@pytest.mark.long
@pytest.mark.xfail(strict=True, reason="Ours has 0.07% more welfare and costs 0.7% less.")
def test_the_standard_july_week_costs_what_a_separate_formulation_found(july_week):
    assert july_week["standard"][1] == pytest.approx(15_850_982, rel=0.005)


def test_the_fortnight_costs_what_plexos_found():
    fortnight = inputs_of("plexos-fortnight")
    assert rolled(fortnight, "standard", JULY, 14)[1] == pytest.approx(26_743_865, rel=0.01)
