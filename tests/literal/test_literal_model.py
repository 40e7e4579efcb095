"""The literal model stands alone, and gives values worked by hand and those of the references."""

import ast
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import polars as pl
import pytest

from carbonclear import inputs
from tests.frames import table
from tests.literal import regenerate
from tests.literal.clearing import clear

MODULES = [p for p in Path(__file__).parent.glob("*.py") if not p.name.startswith("test_")]


def test_it_imports_nothing_of_the_market():
    for path in MODULES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [f"{getattr(node, 'module', '')}.{alias.name}" for alias in node.names]
                assert not [name for name in names if "carbonclear.market" in name], path


def test_it_loads_nothing_of_the_market_through_other_modules():
    """`regenerate` reads its inputs with the product's readers, which may."""
    model = [path.stem for path in MODULES if path.stem != "regenerate"]
    imports = "".join(f"import tests.literal.{name}\n" for name in model)
    program = f"{imports}import sys\nassert 'carbonclear.market' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2], check=True)


def town(coal_mw, gas_mw, **extensions):
    """10 MW at 200 $/MWh and 40 $/t. Coal costs 20 $/MWh and emits 1 t/MWh, and gas 40 and 0.5."""
    starts = [datetime(2024, 1, 1, hour) for hour in range(len(coal_mw))]
    units = [("coal", 20, 1.0), ("gas", 40, 0.5)]
    return inputs.Inputs(
        table(inputs.BUSES, [("1", None, None, None, None)]),
        table(inputs.BRANCHES, []),
        table(inputs.GENERATORS, [(n, "1", n, e, 0, 30, None, n, 0) for n, _, e in units]),
        table(inputs.OFFER_STEPS, [(name, 0, 30, cost) for name, cost, _ in units]),
        table(inputs.CONSUMERS, [("town", "1", "new", 200, 40, 10, 10, None, 0, 0)]),
        pl.DataFrame({"interval_start": starts, "coal": coal_mw, "gas": gas_mw}),
        60,
        **extensions,
    )


def test_the_two_hours_by_hand_of_the_docs():
    battery = table(inputs.STORAGE, [("battery", "1", 10, 10, 10, 0.8**0.5, 0.8**0.5, 0)])
    day = town([30, 0], [0, 30], storage=battery)
    assert clear(day, "standard")["emissions_t"].to_list() == pytest.approx([20, 1])
    assert clear(day, "carbon_aware")["emissions_t"].to_list() == pytest.approx([10, 5])


def test_only_the_interval_without_supply_is_infeasible():
    assert clear(town([30, 0], [0, 5]), "standard")["welfare_usd"].to_list() == [1800, None]


@pytest.mark.parametrize(
    ("direction", "unit", "on_cost", "welfare"),
    [
        ("up", "coal", None, 2000 - 8 * 20 - 2 * 40 - 1000),  # coal makes room for 4 of its 12 MW
        ("down", "gas", None, 2000 - 6 * 20 - 4 * 40 - 1000),  # gas runs at 4 MW to be able to fall
        ("up", "gas", 100, 2000 - 9 * 20 - 1 * 40 - 100 - 1000),  # gas is on at its 1 MW minimum
        ("up", "gas", 9000, 2000 - 10 * 20 - 5000),  # gas stays off, and so holds none
    ],
)
def test_reserves_by_hand(direction, unit, on_cost, welfare):
    """5 MW are required, one unit may hold 4, and each MW that is lacking costs $1,000."""
    commitment = table(inputs.COMMITMENT, [("gas", 1, on_cost, 0, 1, 1)] if on_cost else [])
    product = {"product_id": "R", "direction": direction, "series_id": None}
    hour = town([12], [30], commitment=commitment).with_tables(
        reserve_products=pl.DataFrame([product | {"requirement_mw": 5.0, "shortage_cost": 1000.0}]),
        reserve_units=pl.DataFrame([{"product_id": "R", "generator_id": unit, "max_mw": 4.0}]),
    )
    assert clear(hour, "standard")["welfare_usd"].item() == pytest.approx(welfare)


SAMPLES = {
    "year-sample.csv": {"every": 61 * 12},
    "paper-year-sample.csv": {"every": 61 * 12},
    "reserves.csv": {"days": regenerate.RESERVE_DAYS[:1]},
    "days/days.csv": {"cases": ["everything"], "days": regenerate.DAYS[1:2]},
}


@pytest.mark.long
@pytest.mark.parametrize("name", regenerate.FILES)
def test_it_reproduces_a_sample_of_each_reference_file(name):
    compute, tolerance = regenerate.FILES[name]
    computed = compute(**SAMPLES[name])
    assert max(regenerate.largest_differences(name, computed).values()) <= tolerance
    shifted = computed.with_columns(pl.col("welfare_usd") + 2 * tolerance)
    assert regenerate.largest_differences(name, shifted)["welfare_usd"] > tolerance
