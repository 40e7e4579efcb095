"""The two buses of docs/losses.md, and variations of them that can be worked by hand."""

import math
import shutil
from pathlib import Path

import pytest

from carbonclear.declarations import frame_of
from carbonclear.errors import InputError
from carbonclear.market.solving import interior
from carbonclear.market.solving.audit import second_opinion
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Market
from carbonclear.reporting.study.page import result_sections
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.study.request import request_for
from carbonclear.study.system import limits_from, system_from
from carbonclear.study.tables import result_tables
from carbonclear.sweep.request import sweep_request_for
from carbonclear.warehouse.power_flow import power_flow_warnings
from tests.reporting.pages import numbers_in_row, study_page, text_of
from tests.sources.helpers import edit, inputs_of
from tests.windows.stored import STUDY, broken_rules, store

EXAMPLE = Path(__file__).parents[2] / "examples" / "losses"
SOLVERS = ["ecos", "highs", "clarabel"]


@pytest.fixture
def grid(tmp_path):
    return Path(shutil.copytree(EXAMPLE, tmp_path / "grid"))


def tables_of(folder, solver="ecos", market="standard", **values):
    inputs = inputs_of(folder / "losses.toml", **values)
    outcome = Clearer(system_from(inputs), Market(market), solver).clear(limits_from(inputs))
    return result_tables(inputs, outcome)


def near(*values, within=2e-3):
    return pytest.approx(list(values), abs=within)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_town_pays_for_the_losses_of_one_more_megawatt(solver):
    """100 MW lose 0.0002 × 100² = 2. One more takes 1.02 and delivers 0.98: 49 × 1.02 / 0.98."""
    tables = tables_of(EXAMPLE, solver)
    assert list(tables["generators"]["dispatch_mw"]) == near(101, 0)
    assert list(tables["branches"]["flow_mw"]) == near(100)
    assert list(tables["branch_losses"]["losses_mw"]) == near(2)
    assert list(tables["buses"]["nodal_price"]) == near(49, 51)
    assert list(tables["price_parts"]["loss_price"]) == near(-2, 0)
    assert list(tables["intervals"]["solver"]) == [solver]


def test_the_consumer_answers_for_the_carbon_of_the_losses(blank):
    """Coal costs it 49 + 10, so 59 × 1.02 / 0.98 = 61.41, below gas at 70 + 4."""
    store(blank, inputs_of(EXAMPLE / "losses.toml"), solver="ecos")
    assert broken_rules(blank) == {}

    def found(columns, view):
        (row,) = blank.rows(f"SELECT {columns} FROM analytics.{view} WHERE market = 'carbon_aware'")
        return list(row.values())

    assert found("assigned_t, losses_t, price", "consumer_statements") == near(101, 2, 61.408)
    # The town pays 99 × 61.408, coal gets 101 × 49, and the carbon manager 101 × 10.
    assert found("loss_surplus_usd", "interval_settlement") == near(120.41, within=0.1)
    assert found("lost_share, invented_mwh", "loss_summary") == near(2 / 101, 0)
    assert power_flow_warnings(blank, STUDY) == []


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_full_line_has_a_congestion_price_beside_its_losses(grid, solver):
    """50 MW lose 0.5. One more would lose 0.02 at (49 + 70) / 2, which is 1.19 of the 21."""
    edit(grid / "branch.csv", ",200", ",50")
    tables = tables_of(grid, solver)
    assert list(tables["generators"]["dispatch_mw"]) == near(50.25, 49.25)
    assert list(tables["branches"]["shadow_price"]) == near(19.81)
    assert list(tables["price_parts"]["congestion_price"]) == near(-19.81, 0)
    assert list(tables["price_parts"]["loss_price"]) == near(-1.19, 0)


@pytest.mark.parametrize("solver", SOLVERS)
def test_at_a_price_of_zero_the_losses_are_the_least(grid, solver):
    edit(grid / "gen.csv", "200,49", "200,0")
    tables = tables_of(grid, solver)
    assert list(tables["branch_losses"]["losses_mw"]) == near(2)
    assert list(tables["relaxations"]["invented_mw"]) == near(0, within=1e-4)


def test_at_a_negative_price_invented_losses_are_measured_and_said(grid, blank):
    """The line loses the 8 MW of its rating. It carries 99 + 4, which explains 2.1218."""
    edit(grid / "gen.csv", "200,49", "200,-20")
    store(blank, inputs_of(grid / "losses.toml"), [Market("standard")], "ecos")
    assert blank.rows("FROM meta.check_results WHERE violations > 0") == []
    (warning,) = power_flow_warnings(blank, STUDY)
    assert "standard: 5.9 of 8.0 MWh, in 1 of 1 intervals" in warning.describe()


def test_losses_can_make_a_second_unit_start(grid, blank):
    """Coal's 100 MW cover the town's 99, but not the 2 that are lost. Gas gives its minimum."""
    edit(grid / "gen.csv", "Coal,200", "Coal,100")
    units = frame_of("inputs.commitment", [("gas", 10, 5, 0, 1, 1)])
    store(blank, inputs_of(grid / "losses.toml").with_tables(commitment=units))
    assert blank.rows("FROM meta.check_results WHERE violations > 0") == []
    gas = blank.rows("SELECT dispatch_mw FROM results.generators WHERE generator_id = 'gas'")
    assert [row["dispatch_mw"] for row in gas] == near(10, 10, 10)


def test_two_buses_make_the_ac_relaxation_exact(blank):
    """The hills are at 1.05. The town's squared voltage w solves the usual quadratic."""
    r, x, p, q = 0.02, 0.1, 0.99, 0.2
    half = 1.05**2 / 2 - r * p - x * q
    w = half + math.sqrt(half**2 - (r**2 + x**2) * (p**2 + q**2))
    current = (p**2 + q**2) / w
    store(blank, inputs_of(EXAMPLE / "losses.toml", grid__power_flow="ac"), solver="ecos")
    assert broken_rules(blank) == {}
    buses = blank.rows("FROM analytics.ac_bus_results WHERE market = 'standard' ORDER BY bus_id")
    assert [bus["voltage_pu"] for bus in buses] == near(1.05, math.sqrt(w), within=1e-5)
    assert buses[0]["generated_mvar"] == pytest.approx(100 * (q + x * current), abs=1e-3)
    (total,) = blank.rows("FROM analytics.loss_summary WHERE market = 'standard'")
    assert [total["losses_mwh"], total["loose_intervals"]] == near(100 * r * current, 0)
    assert blank.rows("SELECT DISTINCT angle_rad FROM results.buses") == [{"angle_rad": None}]
    titles = [section.title for section in result_sections(StoredStudy(blank, STUDY)) if section]
    assert "Losses and voltages" in titles


def test_an_inaccurate_solve_goes_to_the_other_solver(monkeypatch):
    monkeypatch.setitem(interior._ECOS_WITH_CONES, "max_iters", 4)
    tables = tables_of(EXAMPLE, grid__power_flow="ac")
    assert list(tables["intervals"]["solver"]) == ["clarabel"]


@pytest.mark.parametrize(("first", "second"), [("ecos", "clarabel"), ("clarabel", "ecos")])
def test_the_audit_uses_the_other_cone_solver(first, second):
    inputs = inputs_of(EXAMPLE / "losses.toml")
    opinion = second_opinion(system_from(inputs), Market("standard"), limits_from(inputs), first)
    assert (opinion.solvers, list(opinion.welfare_usd)) == ([second], near(99 * 200 - 101 * 49))


def test_highs_is_refused_for_ac_flow(grid):
    edit(grid / "losses.toml", '= "losses"', '= "ac"')
    with pytest.raises(InputError, match="HiGHS cannot solve the cones"):
        request_for(grid / "losses.toml", warehouse=grid / "w.duckdb", solver="highs")
    swept = sweep_request_for(grid / "losses.toml", vary={"markets.carbon_tax": [10]})
    assert swept.solver == "ecos"


def test_the_report_gives_the_losses_their_carbon_and_the_surplus(run, tmp_path):
    run(EXAMPLE / "losses.toml", tmp_path / "w.duckdb")
    section = study_page(tmp_path / "w.duckdb", "losses").rpartition(">Losses on lines<")[2]
    section = section.partition("</table>")[0]
    assert numbers_in_row(section, "Standard") == [2.0, 1.98, 0.0, 2.0, 100]
    assert "relaxation" not in text_of(section)
