"""Explaining studies with weights and with windows. `conftest.py` works the grid by hand."""

from datetime import datetime

from pytest import approx

from tests.explanation.conftest import explain  # noqa: F401

MARCH = datetime(2021, 3, 1)
CAUSES = "SELECT cause, change_t, days_cleared FROM analytics.saving_causes ORDER BY cause"


def test_causes_are_weighted(grid, run, explain, query, stored):  # noqa: F811
    run(grid(MARCH, [70, None, 90], weights=[2, 5]), stored)
    explain(stored)
    assert query(stored, CAUSES) == [
        ("demand", approx(0, abs=1e-3), 1),
        ("dispatch", approx(-2 * 10 - 5 * 5, abs=1e-3), 1),
    ]


def test_a_study_with_windows_uses_all_its_days(grid, run, explain, query, stored):  # noqa: F811
    # Four snapshots of a day each. The reservoir gives 2 MW in place of coal, or of Green's gas.
    scenario = grid(
        MARCH,
        [70, *[None] * 23] * 4,
        "storage.from_grid = true",
        weights=[24] * 4,
        storage_units="name,bus,p_nom,p_min_pu,max_hours,inflow,cyclic_state_of_charge\n"
        "R,A,4,0,100,2,True\n",
    )
    run(scenario, stored)
    summary = explain(stored, sample_days=3)
    assert "cannot be sampled" in summary.explanation.coverage()
    # With the bid, gas replaces 18 MW of coal, and 20 MW without the reservoir.
    assert query(stored, CAUSES)[1] == ("dispatch", approx(-9 * 96, rel=1e-4), 4)
    assert query(stored, "SELECT extension, saving_without_t FROM analytics.extension_savings") == [
        ("storage", approx(10 * 96, rel=1e-4))
    ]


def test_a_binding_cap_takes_the_whole_saving(grid, run, explain, query, stored):  # noqa: F811
    run(grid(MARCH, [70, 70], "markets.emission_cap = 150"), stored)
    explain(stored)
    assert query(stored, "SELECT extension, added_t FROM analytics.extension_savings") == [
        ("emission cap", approx(-2 * 10, abs=1e-2))
    ]
