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
    spool = Spool(run.work_folder)
    _announce(run, plan)
    for future in as_completed(list(futures)):
        cleared = future.result(raise_on_failure=False)
        if isinstance(cleared, AuditError):
            spool.discard(plan.pending)  # they come from the same solver
            raise cleared
        if isinstance(cleared, ClearedBatch):
            spool.keep(cleared)
            cleared.files.clear()  # the future would hold every batch in memory until the end
            run.record.intervals_solved += sum(block.intervals for block in cleared.blocks)
            _announce(run, plan)
    for future in futures:
        if not future.state.is_completed():
            future.result()


def _announce(run: Run, plan: Plan) -> None:
    unit = plan.intervals_a_step
    announce(
        plan.activity, -(-run.record.intervals_solved // unit), -(-plan.intervals_to_solve // unit)
    )
