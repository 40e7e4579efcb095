"""Imports point one way, and each heavy library has one home."""

import ast
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SETUPTOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
MAPPED = ["flows", "sql", "tasks", "warehouse"]
# A folder may import from those after it.
ORDER = [
    "cli",
    "desk",
    "flows",
    "tasks",
    "paper",
    "explanation",
    "sweep",
    "study",
    "plugins",
    "reporting",
    "quality",
    "warehouse",
    "sources",
    "market",
    "",  # the files at the top of the package
    "sql",
]
HOMES = {
    "duckdb": {"warehouse"},
    "great_expectations": {"quality"},
    "prefect": {"cli", "flows", "tasks"},
    "cvxpy": {"market"},
    "pypsa": {"sources"},
}


def imports_of(folder):
    home = ROOT / folder if folder in MAPPED else ROOT / "carbonclear" / folder
    paths = list(home.rglob("*.py") if folder else home.glob("[!_]*.py"))
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("folder", ORDER)
def test_imports_point_one_way(folder):
    for library, *inside in imports_of(folder):
        assert folder in HOMES.get(library, {folder}), f"{folder} imports {library}"
        if library == "carbonclear" and inside[0] in ORDER:
            assert ORDER.index(inside[0]) >= ORDER.index(folder), f"{folder} imports {inside[0]}"


def test_every_package_is_ordered_and_installed():
    inside = [path.parent.relative_to(ROOT) for path in ROOT.glob("carbonclear/**/__init__.py")]
    packages = [".".join(path.parts) for path in inside] + [f"carbonclear.{m}" for m in MAPPED]
    assert sorted(packages) == SETUPTOOLS["packages"]
    assert {f"{package}.".split(".")[1] for package in packages} == set(ORDER)
