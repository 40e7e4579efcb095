"""Put a sweep's cleared members into a draft of the warehouse."""

from pathlib import Path

import polars as pl

from carbonclear.errors import InputError, RunError
from carbonclear.study.identity import describe_source
from carbonclear.study.markets import markets_frame
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool
from carbonclear.sweep.clearing import DAILY_VERDICTS, add_up_verdicts
from carbonclear.sweep.members import Member
from carbonclear.sweep.plan import SweepPlan
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.inputs import write_grid, write_series
from carbonclear.warehouse.results import record_blocks
from carbonclear.warehouse.runs import RunRecord, record_run
from carbonclear.warehouse.studies import read_study, write_study
from carbonclear.warehouse.sweeps import (
    CLEARING_TABLES,
    delete_sweep,
    stored_clearings,
    write_sweep,
)


def load_sweep(warehouse: Warehouse, run: Run, plan: SweepPlan) -> None:
    sweep = run.request.study
    batches = Spool(run.work_folder).batches(plan.pending)
    if sum(map(len, batches.values())) != len(plan.pending):
        raise RunError(f"Cleared members have gone from {run.work_folder}. Run again to redo them.")
    if run.request.replace:
        delete_sweep(warehouse, sweep, keep_history=True)
    write_sweep(warehouse, sweep, plan.record)

    # With detail, a clearing that is already stored is made again for a new member's study.
    is_new = ~pl.col("clearing_id").is_in(sorted(stored_clearings(warehouse, sweep)))
    for folder in batches:
        for table in CLEARING_TABLES:
            warehouse.insert(table, _read(folder / f"{table}.parquet").filter(is_new), sweep=sweep)

    studies = {number: f"{sweep}/{number}" for number in plan.members if plan.record.keeps_detail}
    rows = [
        {
            "member": number,
            "market": market.name,
            "seed": member.seed,
            "point": member.point,
            "swept_values": list(member.values.values()),
            "carbon_tax": market.carbon_tax,
            "clearing_id": clearing_id,
            "detail_study": studies.get(number),
        }
        for number, member in plan.members.items()
        for market, clearing_id in member.clearings.items()
    ]
    warehouse.insert("meta.sweep_members", pl.DataFrame(rows), sweep=sweep)
    folders = {block.sha256: folder for folder, blocks in batches.items() for block in blocks}
    for number, study in studies.items():
        _store_detail(warehouse, run, study, plan.members[number], plan.files, folders)
    run.record.intervals_loaded = sum(len(member.inputs.series) for member in plan.members.values())


def _store_detail(
    warehouse: Warehouse,
    run: Run,
    study: str,
    member: Member,
    files: dict[str, str],
    folders: dict[str, Path],
) -> None:
    """Store the member as a study like any other, so that every view and command works on it."""
    if read_study(warehouse, study):
        raise InputError(
            f"The study '{study}' exists, and --detail needs its name for a member. "
            "Delete that study, or give the sweep another --name."
        )
    record = describe_source(member.scenario, files, member.inputs)
    blocks = list(record.blocks.values())
    write_study(warehouse, study, record, len(member.inputs.series))
    write_grid(warehouse, study, member.inputs, markets_frame(list(member.clearings)))
    write_series(warehouse, study, member.inputs.series)
    parts = [p for id_ in member.clearings.values() for p in folders[id_].glob(f"{id_}.*.parquet")]
    # In order of time, so that a query for some days reads only those.
    for path in sorted(parts, key=lambda path: path.suffixes):
        warehouse.insert(f"results{path.suffixes[1]}", _read(path), study=study)

    by_market = pl.concat(
        _read(folders[id_] / f"{DAILY_VERDICTS}.parquet").filter(clearing_id=id_)
        for id_ in member.clearings.values()
    )
    warehouse.insert("meta.check_results", add_up_verdicts(by_market, "day"), study=study)
    intervals, ours = len(member.inputs.series), run.record
    own = RunRecord(f"{ours.run_id}/{study}", study, ours.solver, ours.started_at, 0, intervals)
    record_blocks(warehouse, study, own.run_id, blocks)
    record_run(warehouse, own, "violations" if by_market["violations"].sum() else "succeeded")


def _read(path: Path) -> pl.DataFrame:
    return pl.read_parquet(path, glob=False)
