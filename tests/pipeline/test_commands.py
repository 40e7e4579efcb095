"""The command line, as a user meets it."""

import json
import socket
import subprocess
import sys

import polars as pl
import pytest

from tests.commands import carbonclear, in_process
from tests.pipeline.stored import contents


def test_a_run_prints_a_short_summary_and_nothing_else(scenario, tmp_path):
    result = carbonclear("run", scenario, cwd=tmp_path)
    assert result.returncode == 0
    for expected in ("48 of 48", "carbon_aware", "checks pass", "warehouse/carbonclear.duckdb"):
        assert expected in result.stdout
    assert len(result.stdout.splitlines()) < 19
    assert result.stderr.splitlines()[-1] == "Drawing the report"
    assert len(result.stderr.splitlines()) < 10

    again = carbonclear("run", scenario, cwd=tmp_path)
    assert (again.returncode, again.stderr) == (0, "")
    assert "48 of 48 intervals are stored; this run solved 0." in again.stdout


def test_a_run_prints_claimed_moved_and_real_tonnes(run, new_warehouse):
    # By hand: bidders' tonnes fall from 74/3 to 14, and the system's from 37 to 29.
    run("three-bus", new_warehouse)
    printed = " ".join(in_process("run", "three-bus", "--warehouse", new_warehouse).stdout.split())
    assert (
        "The tonnes assigned to them fall by 10.7 t/h, everyone else's rise by 2.7 t/h, and the "
        "system's emissions fall by 8.0 t/h. So 75% of the claimed saving is real."
    ) in printed
    # Generation costs 310 and 350 $/h, for 45 MW in both markets.
    assert (
        "With the carbon bids, emissions fall by 21.6%, generation cost rises by 12.9% and "
        "generation stays the same."
    ) in printed


def test_a_prefect_server_that_does_not_answer_is_named(scenario, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/api"
        result = carbonclear(
            "run", scenario, cwd=tmp_path, PREFECT_API_URL=url, PREFECT_CLIENT_MAX_RETRIES="0"
        )
    assert result.returncode == 1
    assert f"The Prefect API at {url}" in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize("arguments", [["--help"], ["studies"], ["sql", "SELECT 1"]])
def test_quick_commands_import_nothing_heavy(arguments, small_warehouse):
    result = carbonclear(
        *arguments, CARBONCLEAR_WAREHOUSE=str(small_warehouse), PYTHONPROFILEIMPORTTIME="1"
    )
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert (result.returncode, "typer" in imported) == (0, True)
    assert not imported & {"prefect", "great_expectations", "cvxpy", "altair"}


def test_sql_formats(small_warehouse, tmp_path):
    def sql(*options):
        query = "SELECT '=1+1' AS text, -2.5::DOUBLE AS number, '[red]x' AS markup, NULL AS nothing"
        return in_process("sql", query, *options, "--warehouse", small_warehouse).stdout

    record = {"text": "=1+1", "number": -2.5, "markup": "[red]x", "nothing": None}
    assert sql().split()[-3:] == ["=1+1", "-2.5", "[red]x"]
    assert sql("--format", "csv") == "text,number,markup,nothing\n'=1+1,-2.5,[red]x,\n"
    assert json.loads(sql("--format", "json")) == [record]
    sql("--output", tmp_path / "rows.parquet")
    assert pl.read_parquet(tmp_path / "rows.parquet").to_dicts() == [record]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sql", "DELETE FROM results.generators"], "read-only"),
        (["sql", "SELECT nonsense FROM meta.studies"], "nonsense"),
        (["sql", "SELECT 1", "--format", "parquet"], "--output"),
        (["sql", "SELECT 1", "--format", "csv", "--output", "copy.duckdb"], "the warehouse"),
        (["sql", "SELECT 1", "--warehouse", "absent.duckdb"], "There is no warehouse"),
        (["sql", "SELECT 1", "--warehouse", sys.executable], "cannot be opened as a warehouse"),
        (["check", "smal"], "Did you mean 'small'"),
        (["studies", "--delete", "big"], "no study 'big'"),
        (["run", "yaer"], "Did you mean 'year'"),
        (["run", "--from", "2020-02-02", "--to", "2020-02-01"], "is after --to"),
        (["run", "--name", " "], "cannot name a study"),
        (["run", "--warehouse", "."], "is a folder"),
        (["run", "--warehouse", "why?/a.duckdb"], "a path with '?'"),
        (["ranges"], "Give --at"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, warehouse):
    before = warehouse.read_bytes()
    result = in_process(*arguments, cwd=warehouse.parent, CARBONCLEAR_WAREHOUSE=warehouse.name)
    assert result.returncode == 2
    assert message in result.stderr
    assert "Traceback" not in result.stderr
    assert warehouse.read_bytes() == before


def test_an_error_is_one_message_and_no_traceback():
    result = carbonclear("run", "yaer")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize("name", ["'; drop table x; --", "../x"])
def test_a_study_is_listed_and_deleted_whatever_its_name(name, run, query, scenario, warehouse):
    small = contents(warehouse, "small")
    summary = run(scenario, warehouse, name=name)
    assert summary.reports.parent == warehouse.parent / "copy.duckdb.reports"
    (line,) = [
        row
        for row in in_process("studies", "--warehouse", warehouse).stdout.splitlines()
        if name in row
    ]
    assert line.removeprefix(name).split()[:5] == [
        "complete",
        "48/48",
        "2021-03-01",
        "to",
        "2021-03-02",
    ]

    assert in_process("studies", "--delete", name, "--warehouse", warehouse).returncode == 0
    assert {rows for rows, _ in contents(warehouse, name).values()} == {0}
    assert query(warehouse, "SELECT study FROM meta.runs") == [("small",)]
    assert contents(warehouse, "small") == small
    assert not summary.reports.exists()


def test_ranges_lists_what_is_not_firm(run, new_warehouse):
    run("three-bus", new_warehouse)
    lines = in_process("ranges", "--warehouse", new_warehouse).stdout.splitlines()
    assert [line.split() for line in lines[2:-1]] == [
        ["generator_price", "G1", "8.0000", "9.0000"],
        ["generator_price", "G2", "14.0000", "15.0000"],
        ["consumer_price", "2", "17.0000", "18.0000"],
        ["consumer_price", "3", "14.0000", "15.0000"],
    ]


def test_the_bids_template_gives_the_same_study(run, scenario, new_warehouse, tmp_path):
    run(scenario, new_warehouse)
    assert in_process("bids", scenario, cwd=tmp_path).returncode == 0
    assert run(scenario, new_warehouse, bids=tmp_path / "bids.csv").intervals_solved == 0
    assert "may hold your edits" in in_process("bids", scenario, cwd=tmp_path).stderr


def test_the_market_needs_neither_prefect_nor_duckdb():
    code = "import sys, carbonclear.market; print({'prefect', 'duckdb'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
