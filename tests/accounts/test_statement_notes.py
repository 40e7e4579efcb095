"""What a statement says of its tonnes, in a market worked by hand."""

import openpyxl
import pytest

from tests.commands import in_process

GRID = """function mpc = grid
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 {0} 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 {1} 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 0 0 1 100 1 20 0; 1 0 0 0 0 1 100 1 200 0; 1 0 0 0 0 1 100 1 200 0];
mpc.gencost = [2 0 0 2 1 0; 2 0 0 2 20 0; 2 0 0 2 30 0];
mpc.branch = [1 2 0 0.1 0 500 0 0 0 0 1];
"""
SCENARIO = """
grid = {source = "grid.m", emission_factors_file = "factors.csv"}
demand = {flexibility = [1, 1]}
bids = {file = "bids.csv"}
"""


@pytest.fixture
def statement(run, tmp_path):
    """Hydro (20 MW, clean), coal (20 $/MWh, 1 t/MWh) and gas (30 $/MWh, 0.5 t/MWh) serve 100 MW.

    The standard market emits 80 t, and assigns 0.8 t/MWh to everyone. Only consumer 1 bids.
    """

    def of_a_bidder(bidder_mw, carbon_cost, *options):
        files = {
            "grid.m": GRID.format(bidder_mw, 100 - bidder_mw),
            "factors.csv": "generator,emission_factor\nG1,0\nG2,1\nG3,0.5\n",
            "bids.csv": f"bus,utility,carbon_cost\n1,200,{carbon_cost}\n2,200,0\n",
            "scenario.toml": SCENARIO,
        }
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        run(tmp_path / "scenario.toml", tmp_path / "w.duckdb")
        return in_process("statement", "1", "--warehouse", tmp_path / "w.duckdb", *options)

    return of_a_bidder


def test_the_real_share_is_on_the_screen_and_in_the_workbook(statement, tmp_path):
    # The bidder takes the hydro and 30 MW of gas: 15 t where it had 40. The other has 50 t of coal.
    said = statement(50, 40, "--output", tmp_path / "x.xlsx").stderr
    assert "fall by 25.00 t, those of all others rise by 10.00 t" in said
    assert "emissions fall by 15.00 t" in said and "real saving is 60%" in said
    book = openpyxl.load_workbook(tmp_path / "x.xlsx")
    assert book.active.title == "Result"
    assert [note for (note,) in book["Notes"].values][1:] == said.splitlines()


def test_a_bidder_that_only_takes_the_clean_power_is_told_that_it_saves_nothing(statement):
    done = statement(10, 40, "--format", "csv")
    assert "fall by 8.00 t, those of all others rise by 8.00 t" in done.stderr
    assert "emissions do not change" in done.stderr and "None of the fall" in done.stderr
    assert len(done.stdout.splitlines()) == 2


@pytest.mark.parametrize(("carbon_cost", "market"), [(40, "standard"), (0, "carbon_aware")])
def test_there_is_no_share_where_nothing_is_claimed(statement, carbon_cost, market):
    said = statement(50, carbon_cost, "--market", market).stderr
    assert "not what the consumer's demand caused" in said and "real saving" not in said
