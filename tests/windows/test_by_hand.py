"""What users read of windows, losses, lost load and the cap, against figures worked by hand."""

from pathlib import Path

import pytest

from carbonclear.inputs import LENGTH, WEIGHT
from carbonclear.reporting.study.emission_cap import emission_cap_section
from carbonclear.reporting.study.lost_power import losses_section, lost_load_section
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.warehouse.windows import window_warnings
from tests.browser import PHONE, chromium, visiting
from tests.windows.stored import MARKETS, STUDY, broken_rules, store
from tests.windows.studies import study_of

EXAMPLE = Path(__file__).parents[2] / "examples/midnight/midnight.toml"
ONE_WINDOW = [(None, 0)]
COAL_THEN_GAS = {"load": [10, 10], "first": [30, 0], "second": [0, 30]}
IN_TURN = [("coal", "B", 1.0, "first", 20), ("gas", "B", 0.5, "second", 40)]
BALANCE = "emissions_t, opening_stock_t, assigned_t, closing_stock_t, lost_standing_t, repeated_t"


def cleared(warehouse, *parts, **tables):
    store(warehouse, study_of(*parts, **tables), MARKETS[:2])
    return StoredStudy(warehouse, STUDY)


def figures(study, columns, view, market="standard"):
    (row,) = study.rows(
        f"SELECT {columns} FROM analytics.{view} WHERE study = $study AND market = '{market}'"
    )
    return pytest.approx(list(row.values()), abs=1e-4)


def warned(study):
    return [row.value for found in window_warnings(study.warehouse, STUDY) for row in found.samples]


def test_the_two_hours_of_the_docs(run, query, tmp_path):
    warehouse = tmp_path / "carbonclear.duckdb"
    summary = run(EXAMPLE, warehouse)
    assert summary.violations == 0
    aware, standard = query(
        warehouse, f"SELECT {BALANCE} FROM analytics.storage_carbon ORDER BY market"
    )
    assert standard == pytest.approx((21, 0, 19, 0, 2, 0), abs=1e-4)
    assert aware == pytest.approx((15, 0, 15, 0, 0, 0), abs=1e-4)
    page = tmp_path / "reports/midnight/report.html"
    with chromium() as browser, visiting(browser, page, PHONE) as visit:
        visit.assert_sound(least_charts=5)
        assert "Lost while standing\t2.0\t0.0" in visit.text


def test_a_stock_counts_by_weight_over_length(blank):
    """The first hour counts twice. Coal at 10 $/MWh fills the store, at a cost of 20 for each MWh.

    Emitted: 2 × 20 t. Assigned: 2 × 10 + 10 t. The other 10 t went into the store a second time.
    """
    series = COAL_THEN_GAS | {WEIGHT: [2, 1], LENGTH: [1, 1]}
    offers = [("coal", "B", 1.0, "first", 10), IN_TURN[1]]
    tank = [("tank", "B", 10, 10, 10, 1, 1, 0, "none")]
    study = cleared(blank, series, offers, storage=tank, windows=ONE_WINDOW)
    assert figures(study, BALANCE, "storage_carbon") == [40, 0, 30, 0, 0, 10]
    assert broken_rules(blank, ["carbon_balance"]) == {}


def test_a_reservoir_generates_what_it_gives_and_a_miss_is_named(blank):
    """It holds 4 MWh and gains 2 × 3, and gives back 80%: 8 MWh, all in place of gas."""
    lake = [("lake", "B", 0, 10, 50, 1, 0.8, 0, "none", 4, 3)]
    study = cleared(blank, COAL_THEN_GAS, IN_TURN, storage=lake, windows=ONE_WINDOW)
    assert figures(study, "sum(generation_mw)", "storage_inflows") == [8]
    assert figures(study, "opening_mwh, closing_mwh, missed_mwh", "closing_levels") == [4, 0, 0]
    assert warned(study) == []

    blank.execute("UPDATE results.storage_classes SET level_mwh = 1 WHERE market = 'standard'")
    assert warned(study) == ["lake, carbon_aware: 3.00 MWh below 3.00 MWh"]
    blank.execute("UPDATE inputs.storage SET cycle = 'study'")
    assert warned(study) == [
        "lake, carbon_aware: 4.00 MWh below 4.00 MWh",
        "lake, standard: 1.00 MWh below 4.00 MWh",
    ]


def test_a_link_loses_and_costs(blank):
    """For 8 MW to arrive over two hours each, 20 MWh are sent. The town answers for all 20 t."""
    cable = [("cable", 1, "dc", "A", "B", None, None, 0, 50, 0.8, 3)]
    study = cleared(blank, {"load": [8, 8]}, [("coal", "A", 1.0, 30, 20)], branches=cable)
    assert figures(study, "sent_mwh, losses_mwh, link_cost_usd", "link_losses") == [20, 4, 60]
    assert figures(study, "sum(emissions_t)", "consumer_emissions", "carbon_aware") == [20]
    assert losses_section(study).parts[1].rows[0] == ["cable", "20.0%", "4.0", "4.0"]


def test_lost_load_is_given_with_its_size(blank):
    """Coal lacks 5 MW for 3 hours, and then 2 MW for 1."""
    series = {"load": [35, 32, 10], WEIGHT: [3, 1, 1]}
    study = cleared(blank, series, [("coal", "B", 1.0, 30, 20)], lost_load=[(900,)])
    assert warned(study)[1] == "standard: 17.00 MWh lost in 4.0 h, at most 5.00 MW"
    assert lost_load_section(study).parts[1].rows == [["B", "17.0", "17.0"]]


def test_under_a_binding_cap_bids_lower_its_price_and_save_nothing(blank):
    """Gas saves 0.5 t for $30, which is 60 $/t. The town's bid pays 40 of that."""
    offers = [("coal", "B", 1.0, 30, 20), ("gas", "B", 0.5, 30, 50)]
    study = cleared(blank, {"load": [10, 10]}, offers, emission_cap=[(8,)], windows=ONE_WINDOW)
    note, table = emission_cap_section(study).parts
    assert "the bids save nothing" in note.text
    assert table.rows[:2] == [["Emitted, t", "16.0", "16.0"], ["Mean price, $/t", "60.00", "20.00"]]
    assert warned(study) == [] and lost_load_section(study) is None

    blank.execute("UPDATE inputs.emission_cap SET cap_t_per_h = 7")
    assert warned(study)[1] == "standard: 2.00 t above the cap of 14.00 t"
    assert "save nothing" not in str(emission_cap_section(study))
