"""`carbonclear.run` and `carbonclear.open`."""

import subprocess
import sys
from pathlib import Path

import altair as alt
import nbclient
import nbformat
import pandas as pd
import pytest

import carbonclear
from carbonclear.errors import InputError
from tests.grids import write_small_grid

NOTEBOOK = Path(__file__).parents[2] / "examples/notebook.ipynb"


def test_the_example_runs_in_a_kernel_and_gives_the_stored_values(tmp_path, query):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    probe = 'print(study.frame("interval_totals")["emissions_t"].sum())'
    notebook.cells.append(nbformat.v4.new_code_cell(probe))
    nbclient.NotebookClient(
        notebook, timeout=600, resources={"metadata": {"path": tmp_path}}
    ).execute()
    assert "Clearing" in "".join(output.get("text", "") for output in notebook.cells[1].outputs)
    assert "<b>week</b>" in notebook.cells[3].outputs[0].data["text/html"]
    assert "welfare_before_carbon_usd_per_h" in notebook.cells[3].outputs[0].data["text/html"]
    sums = "SELECT sum(emissions_t), count(*) FROM results.intervals GROUP BY study ORDER BY study"
    (doubled, _), (week, rows) = query(tmp_path / "warehouse/carbonclear.duckdb", sums)
    assert (float(notebook.cells[-1].outputs[0].text), rows) == (pytest.approx(week), 2 * 168)
    assert doubled < week


def test_bad_bids_in_a_pandas_frame_raise_the_commands_error(tmp_path):
    bids = pd.DataFrame({"bus": [2, 3, 4], "utility": 70, "carbon_cost": [0, -1, 5]}).set_index(
        "bus"
    )
    with pytest.raises(InputError, match=r"(?s)no negative carbon cost.*line 3"):
        carbonclear.run(write_small_grid(tmp_path), bids=bids, warehouse=tmp_path / "w.duckdb")


def test_an_open_study_gives_frames_and_charts_and_blocks_no_run(run, warehouse):
    results = carbonclear.open(warehouse)
    study = results.study("small")
    assert study.frame("interval_totals").shape[0] == 3 * 48
    charts = study.charts()
    assert len(charts) > 5 and all(
        isinstance(chart, alt.TopLevelMixin) for chart in charts.values()
    )
    assert charts["Generation by fuel"].to_dict()["datasets"]["rows"][0]["fuel"] == "Coal"
    run("three-bus", warehouse)
    assert results.studies()["study"].to_list() == ["small", "three-bus"]
    with pytest.raises(InputError, match=r"Nearest are 'analytics\.interval_totals'"):
        study.frame("interval_total")
    with pytest.raises(InputError, match="read-only"):
        results.sql("COPY (SELECT 1) TO 'x.csv'")


def test_importing_the_package_loads_no_library():
    code = (
        "import sys, carbonclear; print({'polars', 'duckdb', 'numpy', 'prefect'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
