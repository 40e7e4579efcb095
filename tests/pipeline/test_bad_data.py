"""Bad data stops a run before it harms anything. Infeasible hours do not stop it."""

import pytest

from carbonclear.errors import InputError
from tests.commands import carbonclear
from tests.pipeline.stored import contents, edit, set_hour

FAULTS = {
    "missing hour": (
        lambda grid: set_hour(grid / "load.csv", 1, 7, None),
        ["load.csv", "2021-03-01 06:00"],
    ),
    "text cell": (
        lambda grid: edit(grid / "gen.csv", ",140,", ",lots,"),
        ["gen.csv", "PMax MW", "line 3", "lots"],
    ),
    "unknown bus": (
        lambda grid: edit(grid / "gen.csv", "3_GAS,3", "3_GAS,77"),
        ["gen.csv", "Bus ID", "line 3", "77"],
    ),
    "unknown fuel": (
        lambda grid: edit(grid / "gen.csv", ",NG,", ",Peat,"),
        ["gen.csv", "Peat", "[emission_factors]"],
    ),
    "missing file": (lambda grid: (grid / "branch.csv").unlink(), ["branch.csv"]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_and_harms_no_study(fault, run, query, scenario, warehouse):
    corrupt, words = FAULTS[fault]
    corrupt(scenario.parent)
    before = contents(warehouse, "small")
    with pytest.raises(InputError) as raised:
        run(scenario, warehouse, name="small", replace=True)
    assert [word for word in words if word not in str(raised.value)] == []
    assert contents(warehouse, "small") == before
    assert query(warehouse, "SELECT last_run_status FROM analytics.studies") == [("invalid",)]
    assert query(warehouse, "FROM meta.quality_results WHERE severity = 'error' AND NOT passed")
    assert words[0] in (warehouse.parent / "copy.duckdb.reports/small/quality.html").read_text()


def test_mending_the_data_mends_the_quality_page(run, scenario, new_warehouse):
    page = run(scenario, new_warehouse).reports / "quality.html"
    edit(scenario.with_name("gen.csv"), ",NG,", ",Peat,")
    with pytest.raises(InputError):
        run(scenario, new_warehouse)
    assert "Peat" in page.read_text()
    edit(scenario.with_name("gen.csv"), ",Peat,", ",NG,")
    assert run(scenario, new_warehouse).intervals_solved == 0
    assert "Peat" not in page.read_text()


def test_validate_exits_with_2_and_no_traceback(scenario, tmp_path):
    FAULTS["text cell"][0](scenario.parent)
    result = carbonclear("validate", scenario, cwd=tmp_path)
    assert result.returncode == 2
    assert "lots" in result.stderr
    assert "Traceback" not in result.stderr
    assert (tmp_path / "warehouse/reports/scenario/data-docs/index.html").exists()


@pytest.mark.parametrize("solver", ["ecos", "highs"])
def test_infeasible_hours_are_stored_and_left_out(solver, run, query, scenario, new_warehouse):
    edit(scenario, "[grid]", '[grid]\nminimum_output = "enforced"')
    load, wind = scenario.with_name("load.csv"), scenario.with_name("wind.csv")
    set_hour(load, 1, 1, 10)
    set_hour(load, 1, 2, 900)
    # 0.8 × 460 MW is within the 390 MW on offer, but only 60 MW of the wind can leave its bus.
    set_hour(load, 1, 3, 460)
    set_hour(wind, 1, 3, 100)
    summary = run(scenario, new_warehouse, solver=solver)

    causes = ["minimum output above demand", "demand above supply", "the network"]
    assert summary.infeasible == dict.fromkeys(causes, 1)
    assert query(
        new_warehouse,
        "SELECT cause, emissions_t FROM analytics.interval_totals "
        "WHERE status = 'infeasible' AND market = 'standard' ORDER BY interval_start",
    ) == [(cause, None) for cause in causes]
    ((demand_mwh,),) = query(
        new_warehouse, "SELECT sum(demand_mw) FROM results.consumers WHERE market = 'standard'"
    )
    standard = summary.averages[0]
    assert (standard["intervals"], standard["infeasible_intervals"]) == (45, 3)
    assert standard["generation_mwh_per_h"] == pytest.approx(demand_mwh / 45)
