"""The task that clears and checks. It touches no file, so it can run on any machine."""

from prefect.futures import PrefectFutureList, as_completed

from carbonclear.progress import announce
from carbonclear.study import batch
from carbonclear.study.audit import AuditError
from carbonclear.study.batch import Batch, ClearedBatch
from carbonclear.study.plan import Plan
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool
from carbonclear.tasks.policy import pipeline_task


@pipeline_task
def clear_batch(work: Batch) -> ClearedBatch:
    return batch.clear_batch(work)


def keep_as_cleared(run: Run, plan: Plan, futures: PrefectFutureList[ClearedBatch]) -> None:
    """Put each batch on disk as it finishes. One that fails does not cost the others."""
    spool, intervals = Spool(run.work_folder), plan.intervals_to_solve
    announce("Clearing", 0, intervals)
    for future in as_completed(list(futures)):
        cleared = future.result(raise_on_failure=False)
        if isinstance(cleared, AuditError):
            spool.discard(plan.pending)  # they come from the same solver
            raise cleared
        if isinstance(cleared, ClearedBatch):
            spool.keep(cleared)
            cleared.files.clear()  # the future would hold every batch in memory until the end
            run.record.intervals_solved += sum(block.intervals for block in cleared.blocks)
            announce("Clearing", run.record.intervals_solved, intervals)
    for future in futures:
        if not future.state.is_completed():
            future.result()
