"""The report says when the audit's solver finds other figures at the same welfare."""

import pytest

from tests.reporting.pages import text_of

# 100 MW of demand. Coal emits 1 t/MWh and gas 0.4.
GRID = """function mpc = tie
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 100 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 0 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 0 0 1 100 1 {size} 0; 2 0 0 0 0 1 100 1 {size} 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 20 0; 2 0 0 2 {gas} 0];
"""


@pytest.fixture
def report(run, tmp_path):
    def of(**values):
        (tmp_path / "tie.m").write_text(GRID.format(**values))
        (tmp_path / "factors.csv").write_text("generator,emission_factor\nG1,1\nG2,0.4\n")
        (tmp_path / "tie.toml").write_text(
            'grid.source = "tie.m"\ngrid.emission_factors_file = "factors.csv"\n'
            "demand.flexibility = [1, 1]\n"
        )
        summary = run(tmp_path / "tie.toml", tmp_path / "w.duckdb")
        return text_of((summary.reports / "report.html").read_text())

    return of


def test_tied_offers_make_emissions_differ(report):
    # ECOS runs half of each, for 70 t. HiGHS runs one of them, for 100 t or 40 t.
    text = report(size=150, gas=20)
    assert "Standard: emissions differ in 1 of 1 solve, at most by" in text
    assert "30.0 t/h on 70.0" in text and "payments differ" not in text


def test_supply_that_just_meets_demand_makes_payments_differ(report):
    # Coal is exactly full, so any price from 20 to 30 clears.
    text = report(size=100, gas=30)
    assert "Standard: consumers' payments differ in 1 of 1 solve" in text
    assert "Standard: emissions differ" not in text


def test_a_unique_optimum_gives_no_warning(report):
    assert "It found the same emissions and payments" in report(size=150, gas=90)
