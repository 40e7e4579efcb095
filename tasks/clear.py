"""Tasks that solve. They touch no file, so they can run on any machine."""

import polars as pl
from prefect.futures import PrefectFutureList, as_completed

from carbonclear.progress import announce
from carbonclear.study import batch
from carbonclear.study.audit import solve_sample
from carbonclear.study.batch import Batch, ClearedBatch
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool
from carbonclear.tasks.policy import pipeline_task


@pipeline_task
def clear_batch(days: Batch) -> ClearedBatch:
    return batch.clear_batch(days)


@pipeline_task
def audit(sample: Batch | None) -> pl.DataFrame | None:
    return None if sample is None else solve_sample(sample)


def keep_as_cleared(
    run: Run, futures: PrefectFutureList[ClearedBatch], activity: str, intervals: int
) -> None:
    """Put each batch on disk as it finishes. One that fails does not cost the others."""
    spool = Spool(run.work_folder)
    announce(activity, 0, intervals)
    for future in as_completed(list(futures)):
        cleared = future.result(raise_on_failure=False)
        if isinstance(cleared, ClearedBatch):
            spool.keep(cleared)
            cleared.tables.clear()  # the future would hold every batch in memory until the end
            run.record.intervals_solved += sum(block.intervals for block in cleared.blocks)
            announce(activity, run.record.intervals_solved, intervals)
    for future in futures:
        if not future.state.is_completed():
            future.result()
