"""An explanation beside its study: staleness, repeats, failed checks and bad requests."""

from dataclasses import replace
from datetime import date

import pytest

from carbonclear.errors import InputError
from carbonclear.explanation.plan import ExplanationRun, plan_explanation
from carbonclear.explanation.request import explanation_request_for
from carbonclear.study import batch
from carbonclear.study.run import start_run
from carbonclear.study.spool import Spool
from carbonclear.study.summary import ViolationError
from carbonclear.warehouse.definitions import tables_with
from carbonclear.warehouse.studies import Block
from tests.commands import in_process
from tests.explanation.conftest import HOUR, write_files
from tests.grids import write_small_grid

VIEWS = ("saving_causes", "extension_savings", "bidding_curve")
TABLES = [table for table in tables_with("study") if "explanation" in table]


def count(query, warehouse, names):
    return sum(query(warehouse, f"SELECT count(*) FROM {name}")[0][0] for name in names)


def test_an_explanation_lasts_as_long_as_its_study_is_unchanged(run, explain, query, tmp_path):
    warehouse, scenario = tmp_path / "w.duckdb", write_small_grid(tmp_path / "grid", days=1)
    views = [f"analytics.{view}" for view in VIEWS]
    report = run(scenario, warehouse).reports / "report.html"
    runs = query(warehouse, "FROM meta.runs")
    assert "These figures do not say why" in report.read_text()
    assert not explain(warehouse).was_stored
    assert "These figures do not say why" not in report.read_text()
    assert query(warehouse, "FROM meta.runs") == runs

    assert run(scenario, warehouse).intervals_solved == 0
    assert explain(warehouse).was_stored
    assert "Demand or dispatch" in report.read_text()

    run(write_small_grid(tmp_path / "grid", days=2), warehouse)
    assert count(query, warehouse, views) == 0
    assert "Demand or dispatch" not in report.read_text()
    assert "its explanation is no longer shown" in report.read_text()
    assert "These figures do not say why" in report.read_text()

    assert not explain(warehouse).was_stored
    assert count(query, warehouse, views) == 2 + 11
    load = tmp_path / "grid/load.csv"
    load.write_text(load.read_text().replace("2021,3,1,1,1", "2021,3,1,1,2"))
    run(scenario, warehouse)
    assert count(query, warehouse, views) == 0

    run(scenario, warehouse, replace=True)
    assert count(query, warehouse, TABLES) == 0
    assert "The saving explained" not in report.read_text()


def test_an_interrupted_explanation_resumes_and_spares_a_runs_batches(warehouse):
    request = explanation_request_for(warehouse=warehouse, workers=1)
    with start_run(request, "id") as study_run:
        unpublished = Block(date(2021, 3, 3), 24, "a day that a stopped run left")
        Spool(study_run.work_folder).keep(batch.ClearedBatch([unpublished], {}))
        run = ExplanationRun(request, study_run.record)
        first, *rest = plan_explanation(run, request).batches
        Spool(run.work_folder).keep(batch.clear_batch(first))
        again = plan_explanation(run, request).batches
        assert rest and [b.blocks for b in again] == [b.blocks for b in rest]
        assert Spool(study_run.work_folder).batches([unpublished])


def test_deleting_a_study_deletes_its_explanation(warehouse, explain, query):
    explain(warehouse)
    assert count(query, warehouse, TABLES) > 0
    assert in_process("studies", "--delete", "small", "--warehouse", warehouse).returncode == 0
    assert count(query, warehouse, TABLES) == 0


def test_a_variant_that_fails_a_check_is_reported_and_redone(run, explain, tmp_path, monkeypatch):
    warehouse = tmp_path / "w.duckdb"
    report = run(write_files(tmp_path / "grid", HOUR), warehouse).reports / "report.html"
    tables = batch.result_tables

    def corrupted(inputs, outcome):
        return tables(inputs, replace(outcome, flow_mw=outcome.flow_mw + 5))

    with monkeypatch.context() as patch:
        patch.setattr(batch, "result_tables", corrupted)
        with pytest.raises(ViolationError, match="feasibility"):
            explain(warehouse)
    assert "Do not rely on this section" in report.read_text()
    assert not explain(warehouse).was_stored


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["smal"], "Did you mean 'small'"),
        (["--days", "2"], "Give 3 or more"),
        (["--days", "0"], "Give 3 or more"),
        (["--days", "5", "--all-days"], "Give one of them"),
    ],
)
def test_bad_options_are_refused(arguments, message, warehouse):
    done = in_process("explain", *arguments, "--warehouse", warehouse)
    assert done.returncode == 2
    assert message in done.stderr


def test_a_missing_warehouse_is_refused(explain, tmp_path):
    with pytest.raises(InputError, match="There is no warehouse"):
        explain(tmp_path / "none.duckdb")
