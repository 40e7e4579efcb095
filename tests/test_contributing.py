"""The component of CONTRIBUTING.md, added to a copy of the package, runs as the page says."""

import re
import shutil
from pathlib import Path

import pytest

from tests.commands import carbonclear
from tests.pipeline.stored import change

ROOT = Path(__file__).parents[1]
# A block whose first line is a comment with a path.
FILES = re.findall(
    r"```\w+\n(?:--|#) (\S+\.\w+)\n(.*?)```", (ROOT / "CONTRIBUTING.md").read_text("utf-8"), re.S
)


def test_the_example_runs_through_the_whole_pipeline(query, tmp_path):
    shutil.copytree(ROOT / "carbonclear", tmp_path / "carbonclear")
    for folder in ("flows", "sql", "tasks", "warehouse"):
        shutil.copytree(ROOT / folder, tmp_path / "carbonclear" / folder)
    shutil.copytree(ROOT / "examples" / "reserves", tmp_path / "examples" / "reserves")
    assert [name.endswith(".py") for name, _ in FILES].count(True) == 1
    for name, text in FILES:
        path = tmp_path / name.replace("sql/", "carbonclear/sql/")
        assert not path.exists()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")

    warehouse = tmp_path / "w.duckdb"
    done = carbonclear("run", "capped.toml", "--warehouse", warehouse, cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    output = "SELECT generator_id, dispatch_mw FROM results.generators WHERE market = 'standard'"
    assert dict(query(warehouse, output)) == pytest.approx({"COAL": 70, "GAS": 50}, abs=1e-4)
    price = "SELECT fuel, cap_price FROM results.fuel_caps WHERE market = 'standard'"
    assert dict(query(warehouse, price)) == pytest.approx({"Coal": 30}, abs=1e-4)
    assert query(warehouse, "SELECT sum(violations) FROM checks.summary") == [(0,)]
    page = next(tmp_path.rglob("report.html")).read_text(encoding="utf-8")
    assert all(text in page for text in ("Fuel caps", ">70.00<", "Output keeps to each cap"))

    change(warehouse, "UPDATE inputs.fuel_caps SET max_mw = 60")
    assert len(query(warehouse, "FROM checks.fuel_caps WHERE market = 'standard'")) == 2
