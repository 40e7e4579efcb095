"""Imports point one way, and each heavy library has one home."""

import ast
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"][
    "package-dir"
].values()
# A folder may import from those after it.
ORDER = [
    "cli",
    "flows",
    "tasks",
    "paper",
    "sweep",
    "study",
    "reporting",
    "quality",
    "warehouse",
    "sources",
    "market",
    "sql",
    "core",
]
HOMES = {
    "duckdb": {"warehouse"},
    "great_expectations": {"quality"},
    "prefect": {"cli", "flows", "tasks"},
    "cvxpy": {"market"},
}


def imports_of(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("folder", FOLDERS)
def test_imports_point_one_way(folder):
    for library, *inside in imports_of(folder):
        assert folder in HOMES.get(library, {folder}), f"{folder} imports {library}"
        if library == "carbonclear" and inside[0] in ORDER:
            assert ORDER.index(inside[0]) >= ORDER.index(folder), f"{folder} imports {inside[0]}"
