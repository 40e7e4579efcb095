"""Put a run's work into a draft of the warehouse."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import polars as pl

from carbonclear.errors import InputError, RunError
from carbonclear.study.audit import AuditError, compare_with_stored
from carbonclear.study.identity import refuse_conflict
from carbonclear.study.plan import Plan
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool
from carbonclear.warehouse.connection import Warehouse, WarehouseBusyError
from carbonclear.warehouse.draft import draft
from carbonclear.warehouse.inputs import GRID_TABLES, copy_staged
from carbonclear.warehouse.results import delete_days, load_results, record_blocks
from carbonclear.warehouse.runs import record_run
from carbonclear.warehouse.studies import Block, delete_study, read_study, write_study
from carbonclear.warehouse.sweeps import read_sweep


def register(run: Run, plan: Plan) -> None:
    """Show readers that the study is incomplete, before long work that may be interrupted."""
    is_long = len(plan.batches) > run.request.worker_count
    if plan.is_new or (is_long and not run.request.replace):
        with suppress(WarehouseBusyError), draft(run.request.warehouse, 0) as warehouse:
            # With --replace, a study that a writer hid from planning must stay as it is for now.
            if not (run.request.replace and read_study(warehouse, run.request.study)):
                _continue_study(warehouse, run, plan)
                record_run(warehouse, run.record, "started")


@contextmanager
def publishing(run: Run, pending: list[Block]) -> Iterator[Warehouse]:
    """A draft to load cleared blocks into. They leave the spool only once it is swapped in."""
    try:
        with draft(run.request.warehouse) as warehouse:
            yield warehouse
    except WarehouseBusyError as error:
        raise WarehouseBusyError(
            f"{error}\nWhat was cleared is kept: the next run only publishes it."
        ) from error
    Spool(run.work_folder).discard(set(pending))


def load(warehouse: Warehouse, run: Run, plan: Plan, opinions: pl.DataFrame | None) -> None:
    """Store the pending days in place of any older rows, and audit them as stored."""
    study, record, spool = run.request.study, run.record, Spool(run.work_folder)
    if run.request.replace:
        delete_study(warehouse, study, keep_history=True)
    stored = _continue_study(warehouse, run, plan)
    batches = spool.batches(plan.pending)
    if sum(map(len, batches.values())) != len(plan.pending):
        raise RunError(f"Cleared days have gone from {run.work_folder}. Run again to redo them.")

    days = {block.day for block in plan.pending}
    delete_days(warehouse, study, [block for block in stored if block.day in days])
    copy_staged(warehouse, run.staged_inputs, ("series",))
    load_results(warehouse, study, list(batches))
    record_blocks(warehouse, study, record.run_id, plan.pending)
    record.intervals_loaded = sum(block.intervals for block in plan.pending)
    if opinions is not None:
        try:
            audits = compare_with_stored(warehouse, study, opinions)
        except AuditError:
            spool.discard(plan.pending)
            raise
        warehouse.insert("meta.audits", audits, run_id=record.run_id, study=study)


def _continue_study(warehouse: Warehouse, run: Run, plan: Plan) -> list[Block]:
    """Create the study or confirm that the plan fits it. Returns its stored blocks."""
    study = run.request.study
    stored = read_study(warehouse, study)
    if stored is None:
        if read_sweep(warehouse, study):
            raise InputError(f"'{study}' names a sweep. Give the study another --name.")
        copy_staged(warehouse, run.staged_inputs, (*GRID_TABLES, "markets"))
    else:
        refuse_conflict(study, stored, plan.source)
    blocks = stored.blocks if stored else {}
    intervals = sum(block.intervals for block in (blocks | plan.source.blocks).values())
    write_study(warehouse, study, plan.source, intervals)
    return list(blocks.values())
