"""Running again clears only what is missing or changed, and never mixes two studies."""

import io
from dataclasses import replace
from datetime import date
from functools import partialmethod

import polars as pl
import pytest

from carbonclear.errors import InputError, RunError
from carbonclear.market.solving.restriction import Restriction
from carbonclear.study.spool import Spool
from tests.grids import write_small_grid
from tests.pipeline.stored import contents, edit, set_hour, totals

STATE = "SELECT state, cleared_intervals FROM analytics.studies"


def test_reruns_clear_only_what_is_new_or_corrected(run, query, scenario, new_warehouse):
    assert run(scenario, new_warehouse).intervals_solved == 48
    before = contents(new_warehouse, "scenario")
    assert run(scenario, new_warehouse).intervals_solved == 0
    # The same values in another form are no change either.
    edit(scenario.with_name("gen.csv"), ",150,", ",150.0,")
    assert run(scenario, new_warehouse, solver="highs").intervals_solved == 0
    assert contents(new_warehouse, "scenario") == before

    write_small_grid(scenario.parent, days=3)
    assert run(scenario, new_warehouse).intervals_solved == 24
    set_hour(scenario.with_name("load.csv"), 2, 5, 99)
    assert run(scenario, new_warehouse).intervals_solved == 24

    run(scenario, new_warehouse, name="at once")
    assert totals(new_warehouse, "scenario") == pytest.approx(
        totals(new_warehouse, "at once"), abs=1e-4
    )
    assert query(new_warehouse, "SELECT sum(violations) FROM checks.summary") == [(0,)]
    assert query(
        new_warehouse, "SELECT count(DISTINCT run_id) FROM meta.blocks WHERE study = 'scenario'"
    ) == [(3,)]


def test_a_range_of_days_leaves_the_study_incomplete(run, query, scenario, new_warehouse):
    run(scenario, new_warehouse, first_day=date(2021, 3, 2))
    assert query(new_warehouse, STATE) == [("incomplete", 24)]
    assert run(scenario, new_warehouse).intervals_solved == 24
    assert query(new_warehouse, STATE) == [("complete", 48)]
    with pytest.raises(InputError, match="runs from 2021-03-01 to 2021-03-02"):
        run(scenario, new_warehouse, first_day=date(2022, 1, 1))


def test_days_that_leave_the_source_stay_in_the_study(run, query, scenario, new_warehouse):
    run(scenario, new_warehouse)
    write_small_grid(scenario.parent, days=2, start=date(2021, 3, 2))
    assert run(scenario, new_warehouse).intervals_solved == 24
    assert query(new_warehouse, STATE) == [("complete", 72)]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("branch.csv", "0.04,60", "0.04,70", r"inputs.branches has changed\s+branch.csv"),
        ("bids.csv", "65,45", "65,46", r"inputs.consumers has changed\s+bids.csv"),
        (
            "scenario.toml",
            "[bids]",
            "[demand]\nscale = 1.1\n[bids]",
            "demand.scale was 1.0 and is now 1.1",
        ),
    ],
)
def test_other_inputs_need_replace(file, old, new, message, run, scenario, new_warehouse):
    run(scenario, new_warehouse)
    before = contents(new_warehouse, "scenario")
    edit(scenario.with_name(file), old, new)
    with pytest.raises(InputError, match=rf"(?s){message}.*--replace"):
        run(scenario, new_warehouse)
    assert contents(new_warehouse, "scenario") == before
    assert run(scenario, new_warehouse, replace=True).intervals_solved == 48
    after = contents(new_warehouse, "scenario")
    assert after != before
    assert after["results.generators"][0] == before["results.generators"][0]


def test_a_cut_off_day_is_not_taken_for_a_correction(run, scenario, new_warehouse):
    run(scenario, new_warehouse)
    for series in ("load.csv", "wind.csv"):
        set_hour(scenario.with_name(series), 2, 24, None)
    with pytest.raises(InputError, match="2021-03-02"):
        run(scenario, new_warehouse)


def test_a_failed_audit_publishes_nothing_and_keeps_the_old_study(
    run, run_flow, scenario, new_warehouse, monkeypatch
):
    run(scenario, new_warehouse)
    before = contents(new_warehouse, "scenario")
    # A tuned path that forgets the line limits is the kind of fault that the audit is for.
    with monkeypatch.context() as patch:
        patch.setattr(Restriction, "add_lines", partialmethod(Restriction.add_lines, beyond_mw=1e9))
        with pytest.raises(RunError, match="The audit failed, so nothing was published"):
            run_flow(scenario, new_warehouse, replace=True)
    assert contents(new_warehouse, "scenario") == before
    assert run(scenario, new_warehouse, replace=True).intervals_solved == 48


def test_a_violation_is_published_and_fails_the_run(
    run_flow, query, scenario, new_warehouse, monkeypatch
):
    from carbonclear.market.outcome import Outcome

    # Prices that leave out the adjustment keep the welfare, so only the checks can see them.
    nodal = property(lambda outcome: outcome.nodal_price[:, outcome.system.consumers.bus])
    monkeypatch.setattr(Outcome, "consumer_price", nodal)
    for _ in ("first run", "rerun with nothing to do"):
        with pytest.raises(RunError, match=r"Checks failed: .*price_composition"):
            run_flow(scenario, new_warehouse)
    assert query(new_warehouse, "SELECT last_run_status FROM analytics.studies") == [
        ("violations",)
    ]


@pytest.mark.parametrize(
    ("table", "damage"),
    [
        ("generators", lambda rows: rows.with_columns(pl.col("price") + 1e-7)),
        ("buses", lambda rows: rows.with_columns(pl.col("bus_id").reverse())),
        ("assignment", lambda rows: rows[1:]),
    ],
    ids=["a last digit", "rows under other names", "a lost row"],
)
def test_only_what_was_checked_is_stored(table, damage, run, scenario, warehouse, monkeypatch):
    keep = Spool.keep

    def keep_damaged(spool, cleared):
        (name,) = (name for name in cleared.files if name.endswith(f".{table}"))
        damage(pl.read_parquet(cleared.files[name])).write_parquet(buffer := io.BytesIO())
        keep(spool, replace(cleared, files=cleared.files | {name: buffer.getvalue()}))

    with monkeypatch.context() as patch:
        patch.setattr(Spool, "keep", keep_damaged)
        with pytest.raises(RunError, match=f"results.{table} are not those that were checked"):
            run(scenario, warehouse)
    assert totals(warehouse, "scenario") == []
    assert not list(warehouse.parent.rglob("*.batch"))


def test_the_workers_verdicts_are_those_of_the_stored_rows(small_warehouse, query):
    sums = "check_name, sum(rows_checked), sum(violations), round(max(worst_error), 6)"
    recorded = query(small_warehouse, f"SELECT {sums} FROM meta.check_results GROUP BY 1")
    afresh = f"SELECT {sums} FROM checks.summary WHERE rows_checked > 0 GROUP BY 1"
    assert len(recorded) > 10
    assert sorted(recorded) == sorted(query(small_warehouse, afresh))
