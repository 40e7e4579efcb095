"""The checks pass on sound studies, and each rule of linked days fails on corrupted rows."""

import pytest

from carbonclear.warehouse.checks import ACROSS_DAYS
from tests.windows.stored import MARKETS, broken_rules, empty_warehouse, store, undone
from tests.windows.studies import committed, everything, study_of

STUDIES = {"one window": everything, "rolling": lambda: everything(2), "committed": committed}
CLASSES, CAP, EDGES = "results.storage_classes", "results.emission_cap", "results.ramp_edges"
FIRST_DAY = "interval_start < '2025-01-02 22:00'"
LAST_DAY = "interval_start >= '2025-01-03 22:00'"


def update(table, setting, where="true"):
    return f"UPDATE {table} SET {setting} WHERE {where}"


def delete(table):
    return f"DELETE FROM {table}"


# The same energy opens each later day, but its carbon is gone.
LAUNDERED = update(
    f"{CLASSES} c",
    f"opening_mwh = if(emission_factor = 0, (SELECT sum(opening_mwh) FROM {CLASSES} o WHERE "
    "(o.study, o.market, o.interval_start, o.storage_id) = "
    "(c.study, c.market, c.interval_start, c.storage_id)), 0)",
    f"NOT {FIRST_DAY} AND opening_mwh IS NOT NULL",
)
OF_ONE_WINDOW = [
    ("storage_levels", "level follows", update("inputs.storage", "standing_loss = 0")),
    ("storage_levels", "level follows", update("results.storage", "spill_mw = 0")),
    ("storage_levels", "level follows", update("results.intervals", "length_h = NULL")),
    ("storage_levels", "level follows", update(CLASSES, "opening_mwh = NULL")),
    ("storage_levels", "spill between", update("results.storage", "spill_mw = spill_mw + 3")),
    (
        "storage_levels",
        "share the power",
        update("results.storage", "charge_mw = 1", "storage_id = 'lake'"),
    ),
    ("storage_optimality", "other spilling", update("results.storage", "spill_mw = 1")),
    ("storage_optimality", "other spilling", update(CLASSES, "stored_value = -1")),
    ("storage_optimality", "other keeping", update(CLASSES, "closing_value = closing_value + 5")),
    ("storage_optimality", "other keeping", update(CLASSES, "closing_value = NULL")),
    (
        "storage_optimality",
        "other charging",
        update("inputs.storage", "charge_cost_usd_per_mwh = 0"),
    ),
    ("carbon_balance", "lost standing", update("inputs.storage", "standing_loss = 0")),
    ("carbon_balance", "closing stock", LAUNDERED),
    ("carried_levels", "opens as the day before", LAUNDERED),
    ("carried_levels", "first day opens", update("inputs.storage", "initial_mwh = 29")),
    (
        "carried_levels",
        "first day opens",
        update(CLASSES, "opening_mwh = 99", "storage_id = 'tank'"),
    ),
    ("carried_levels", "this day's value", update(CLASSES, "closing_value = closing_value + 1")),
    ("ramping", "within the ramp", update("inputs.ramps", "ramp_down_mw = 5")),
    ("ramping", "within the ramp", update(EDGES, "opening_mw = opening_mw + 20")),
    ("ramping", "ramp price", update("inputs.ramps", "ramp_down_mw = 'infinity'")),
    ("best_response", "no gain", update(EDGES, "closing_ramp_price = 0")),
    ("carried_ramps", "over midnight", update("results.generators", "dispatch_mw = 60", LAST_DAY)),
    ("carried_ramps", "over midnight", update("inputs.ramps", "initial_mw = 50")),
    ("carried_ramps", "opens as the day before", update(EDGES, "opening_mw = NULL")),
    ("carried_ramps", "first day opens", update("inputs.ramps", "initial_mw = 13")),
    ("carried_ramps", "this day's ramp price", update(EDGES, "closing_ramp_price = 0")),
    ("feasibility", "nodal balance", update("inputs.branches", "efficiency = 1")),
    ("feasibility", "own limits", update("inputs.series", "value_mw = 1", "series_id = 'rating'")),
    ("feasibility", "own limits", update("inputs.branches", "min_series_id = 'load'")),
    ("feasibility", "all demand assigned", update("results.losses", "losses_mw = 0")),
    ("feasibility", "demand within", delete("results.lost_load")),
    ("transmission_optimality", "its limit", update("inputs.branches", "max_series_id = NULL")),
    ("transmission_optimality", "after losses", update("inputs.branches", "cost_usd_per_mwh = 0")),
    ("transmission_optimality", "after losses", update("results.losses", "loss_share = 0.5")),
    ("budget_balance", "money", update("inputs.branches", "cost_usd_per_mwh = 0")),
    ("losses", "baseline demand", update("results.losses", "loss_share = 0.5")),
    ("losses", "answers for", update("results.losses", "losses_mw = 0")),
    ("losses", "the total", update("results.intervals", "losses_mwh = 0")),
    ("lost_load", "between zero", update("results.lost_load", "lost_mw = 999")),
    ("lost_load", "no gain", update("inputs.lost_load", "lost_load_cost = 600")),
    ("lost_load", "no gain", update("results.consumers", "price = greatest(price, 501)")),
    ("lost_load", "no gain", delete("inputs.lost_load")),
    ("lost_load", "the total", update("results.intervals", "lost_load_mwh = 0")),
    ("emission_cap", "rises by", update(CAP, "closing_t = opening_t")),
    ("emission_cap", "goes on", update(CAP, "opening_t = 0, closing_t = closing_t - opening_t")),
    (
        "emission_cap",
        "at zero",
        update(CAP, "opening_t = opening_t - 9, closing_t = closing_t - 9"),
    ),
    ("emission_cap", "not negative", update(CAP, "cap_price = -1")),
    ("emission_cap", "one price", update(CAP, "cap_price = cap_price + 1", LAST_DAY)),
    ("emission_cap", "keeps to", update("inputs.emission_cap", "cap_t_per_h = 27")),
    ("emission_cap", "only at the cap", update("inputs.emission_cap", "cap_t_per_h = 29")),
    ("best_response", "no gain", update(CAP, "cap_price = 0")),
    ("stored_totals", "its rows", update("inputs.lost_load", "lost_load_cost = 600")),
    ("stored_totals", "its rows", update("inputs.branches", "cost_usd_per_mwh = 0")),
    ("stored_totals", "its rows", update("inputs.storage", "charge_cost_usd_per_mwh = 0")),
    ("stored_totals", "its rows", update("results.storage", "discharge_mw = 0")),
    ("completeness", "as many", delete("results.losses")),
    ("completeness", "as many", delete(CAP)),
    ("completeness", "as many", update("results.intervals", "local_start = NULL")),
]
OF_ROLLING_WINDOWS = [
    ("carried_levels", "opens as the day before", update(CLASSES, "opening_mwh = 1", LAST_DAY)),
    (
        "carried_levels",
        "first day opens",
        update(CLASSES, "opening_mwh = 1", f"{FIRST_DAY} AND storage_id = 'tank'"),
    ),
    ("carried_levels", "this day's value", update("inputs.windows", "window_days = 3")),
    ("emission_cap", "one price", update("inputs.windows", "window_days = 3")),
]
OF_COMMITMENT = [
    ("commitment", "first day opens", update("inputs.commitment", "initial_on = false")),
    ("commitment", "first day opens", f"{delete('results.opening_states')} WHERE {FIRST_DAY}"),
    ("commitment", "day before closed", update("results.opening_states", "is_on = NOT is_on")),
    ("commitment", "its state", update("inputs.series", "value_mw = 39", "series_id = 'floor'")),
    ("stored_totals", "its rows", update("inputs.commitment", "stop_cost_usd = 0")),
    ("ramping", "within the ramp", update("inputs.ramps", "start_mw = 1")),
    ("ramping", "within the ramp", update("inputs.ramps", "stop_mw = 1")),
]
CORRUPTIONS = [
    pytest.param(study, *case, id=f"{study}: {case[0]}: {case[1]}")
    for study, cases in zip(
        STUDIES, (OF_ONE_WINDOW, OF_ROLLING_WINDOWS, OF_COMMITMENT), strict=True
    )
    for case in cases
]


@pytest.fixture(scope="module")
def stored():
    with empty_warehouse() as warehouse:
        for name, study in STUDIES.items():
            store(warehouse, study(), MARKETS[:2], study=name)
        yield warehouse


@pytest.mark.parametrize("study", STUDIES)
def test_a_sound_study_passes_every_check(study, stored):
    assert broken_rules(stored, study=study) == {}


@pytest.mark.parametrize(("study", "check", "rule", "corruption"), CORRUPTIONS)
def test_a_check_catches_its_corruption(study, check, rule, corruption, stored):
    with undone(stored):
        stored.execute(corruption)
        assert any(rule in broken for broken in broken_rules(stored, [check], study))


@pytest.mark.xfail(strict=True, reason="A class that takes nothing from the pool is mispriced.")
def test_prices_hold_where_a_lossy_link_flows_backwards(blank):
    study = study_of(
        {"load": [10]},
        [("coal", "B", 1.0, 30, 20)],
        branches=[("cable", 1, "dc", "A", "B", None, None, -20, 20, 0.8, 0)],
        consumers=[
            ("firm", "A", "load", 200, 0, 0, 0, "load", 1, 1),
            ("flexible", "B", "load", 30, 60, 0, 0, "load", 0, 1),
        ],
    )
    store(blank, study, MARKETS[1:2])
    assert broken_rules(blank, ["best_response", "transmission_optimality"]) == {}


@pytest.mark.parametrize(
    ("load", "cap"),
    [
        ([10, 500, 25], []),
        ([500, 10, 12], []),
        ([10, 500, 25], [(1000,)]),
    ],
)
def test_stores_and_the_cap_pass_an_infeasible_day_by(load, cap, blank):
    study = study_of(
        {"load": load},
        [("coal", "B", 1.0, 30, 20)],
        hours=24,
        storage=[("lake", "B", 0, 1, 500, 1, 1, 0, "none", 400)],
        ramps=[("coal", 5)],
        emission_cap=cap,
        windows=[(1, 0)],
    )
    store(blank, study, MARKETS[:1])
    assert len(blank.rows("FROM results.intervals WHERE status = 'infeasible'")) == 1
    assert broken_rules(blank, ACROSS_DAYS) == {}
    blank.execute(update(CLASSES, "opening_mwh = 400", "interval_start > '2025-01-03'"))
    assert "a day opens as the day before closed (MWh)" in broken_rules(blank, ["carried_levels"])


@pytest.mark.parametrize(
    ("runs", "starts"),
    [
        ("aaaaa", [1, 1, 3, 3, 5]),
        ("aaabb", [1, 1, 3, 4, 4]),  # extended
        ("abbaa", [1, 2, 2, None, None]),  # corrected
    ],
)
def test_windows_are_counted_from_the_first_day_of_their_run(runs, starts, blank):
    blank.execute("INSERT INTO inputs.windows VALUES ('s', 0, 2, 0)")
    for run, year in (("a", 2025), ("b", 2026)):
        blank.execute(
            "INSERT INTO meta.runs "
            f"VALUES ('{run}', 's', 'succeeded', '{year}-01-01', NULL, NULL, 0, 0, '')"
        )
    for day, run in enumerate(runs, 1):
        blank.execute(f"INSERT INTO meta.blocks VALUES ('s', '2020-01-0{day}', 24, 'x', '{run}')")
    found = blank.rows("SELECT day(window_start) AS start FROM analytics.day_windows ORDER BY day")
    assert [row["start"] for row in found] == starts
