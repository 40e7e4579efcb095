"""Tasks that solve. They touch no file, so they can run on any machine."""

import polars as pl
from prefect.futures import PrefectFutureList, as_completed

from carbonclear.progress import announce
from carbonclear.study import batch
from carbonclear.study.audit import solve_sample
from carbonclear.study.batch import Batch, ClearedBatch
from carbonclear.study.plan import Plan
from carbonclear.study.request import Run
from carbonclear.study.spool import Spool
from carbonclear.tasks.policy import pipeline_task


@pipeline_task
def clear_batch(days: Batch) -> ClearedBatch:
    return batch.clear_batch(days)


@pipeline_task
def audit(sample: Batch | None) -> pl.DataFrame | None:
    return None if sample is None else solve_sample(sample)


def keep_as_cleared(run: Run, plan: Plan, futures: PrefectFutureList[ClearedBatch]) -> None:
    """Put each batch on disk as it finishes. One that fails does not cost the others."""
    spool = Spool(run.work_folder)
    total = sum(len(days.inputs.series) for days in plan.batches)
    announce("Clearing", 0, total)
    for future in as_completed(list(futures)):
        cleared = future.result(raise_on_failure=False)
        if isinstance(cleared, ClearedBatch):
            spool.keep(cleared)
            cleared.tables.clear()  # the future would hold every batch in memory until the end
            run.record.intervals_solved += sum(block.intervals for block in cleared.blocks)
            announce("Clearing", run.record.intervals_solved, total)
    for future in futures:
        if not future.state.is_completed():
            future.result()
