"""Put cleared batches into a draft of the warehouse, prove them whole, and swap it in."""

from pathlib import Path

import polars as pl

from carbonclear.errors import RunError
from carbonclear.files import write_text
from carbonclear.inputs import Inputs
from carbonclear.study.feed_run import quality_page, recording_feeds, write_quality_page
from carbonclear.study.plan import Plan
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool, kept_frame, kept_rows
from carbonclear.study.summary import Summary, status_of
from carbonclear.warehouse.connection import Warehouse, WarehouseBusyError
from carbonclear.warehouse.draft import draft
from carbonclear.warehouse.fingerprints import differing_tables
from carbonclear.warehouse.inputs import write_series
from carbonclear.warehouse.results import load_results, record_blocks
from carbonclear.warehouse.runs import RunRecord
from carbonclear.warehouse.studies import Block


class DamagedBatchError(RunError):
    """What would be stored is not what was checked."""


def publish(run: Run, plan: Plan) -> Summary:
    """Batches leave the spool only once the warehouse has them."""
    spool, path = Spool(run.work_folder), run.reports_folder / plan.page
    cleared = spool.batches(plan.pending)
    if sum(map(len, cleared.values())) != len(plan.pending):
        raise RunError(f"Cleared batches have gone from {run.work_folder}. Run again to redo them.")

    def finish() -> None:
        write_text(path, page)
        write_quality_page(run, quality)
        spool.discard(plan.pending)

    try:
        with draft(run.request.warehouse, outdated=path, then=finish) as warehouse:
            with (
                run.stage("load", "Loading the results"),
                recording_feeds(warehouse, run, plan.pending),
            ):
                plan.load(warehouse, run, cleared)
            summary = plan.summarise(warehouse, run)
            plan.record_outcome(warehouse, run, status_of(summary))  # the page shows this run too
            with run.stage("report", "Drawing the report"):
                page = plan.render(warehouse, run)
                quality = quality_page(warehouse, run) if run.record.calendar else None
            plan.record_outcome(warehouse, run, status_of(summary))
    except WarehouseBusyError as error:
        raise WarehouseBusyError(
            f"{error}\nWhat was cleared is kept: the next run only publishes it."
        ) from error
    except DamagedBatchError:
        spool.discard(plan.pending)
        raise
    return summary


def store_days(
    warehouse: Warehouse,
    record: RunRecord,
    inputs: Inputs,
    blocks: list[Block],
    folders: list[Path],
    jobs: list[str],
) -> None:
    """Store some jobs' series, rows and verdicts as days of the record's study."""
    study = record.study
    write_series(warehouse, study, inputs.series)
    load_results(warehouse, study, kept_rows(folders, jobs))
    # Jobs that make up one study share their series.
    is_ours = (pl.col("study") == jobs[0]) | (
        pl.col("study").is_in(jobs) & pl.col("name").str.starts_with("results.")
    )
    checked = kept_frame(folders, "fingerprints").filter(is_ours)
    if tables := differing_tables(warehouse, study, [block.day for block in blocks], checked):
        raise DamagedBatchError(
            f"The rows loaded into {', '.join(tables)} are not those that were checked, so nothing "
            "was published. Run again to clear them anew, with one DuckDB version on all workers."
        )
    verdicts = kept_frame(folders, "verdicts").filter(pl.col("study").is_in(jobs))
    warehouse.insert("meta.check_results", add_up_verdicts(verdicts, "day"), study=study)
    record_blocks(warehouse, study, record.run_id, blocks)
    record.intervals_loaded = len(inputs.series)


def add_up_verdicts(verdicts: pl.DataFrame, key: str) -> pl.DataFrame:
    return verdicts.group_by(key, "check_name", maintain_order=True).agg(
        pl.sum("rows_checked", "violations"), pl.col("worst_error").nan_max()
    )
