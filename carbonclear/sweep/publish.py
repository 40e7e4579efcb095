"""Put a sweep's cleared members into a draft of the warehouse."""

from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.study.identity import describe_source
from carbonclear.study.markets import markets_frame
from carbonclear.study.publish import add_up_verdicts, store_days
from carbonclear.study.run import Run
from carbonclear.study.spool import kept_frame
from carbonclear.sweep.members import Member
from carbonclear.warehouse.checks import recorded_verdicts
from carbonclear.warehouse.commitment import time_limit_warning
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.inputs import write_grid
from carbonclear.warehouse.runs import RunRecord, record_run
from carbonclear.warehouse.studies import Block, read_study, write_study
from carbonclear.warehouse.sweeps import SweepRecord, delete_sweep, stored_clearings, write_sweep


def load_sweep(
    warehouse: Warehouse,
    run: Run,
    record: SweepRecord,
    files: dict[str, str],
    members: dict[int, Member],
    cleared: dict[Path, list[Block]],
) -> None:
    sweep = run.request.study
    if run.request.replace:
        delete_sweep(warehouse, sweep, keep_history=True)
    write_sweep(warehouse, sweep, record)

    # With detail, a clearing that is already stored is made again for a new member's study.
    is_new = ~pl.col("study").is_in(sorted(stored_clearings(warehouse, sweep)))
    for folder in cleared:
        for table, kept in _clearing_tables(folder).items():
            names = {"study": "clearing_id", "interval_start": "starts_at"}
            new = (
                (kept.filter(is_new) if len(kept) else kept)
                .drop("market", strict=False)
                .rename(names, strict=False)
            )
            warehouse.insert(table, new, sweep=sweep)

    if len(gaps := kept_frame(cleared, "gaps")):
        late = gaps.filter("reached_time_limit")["day", "market", "gap_usd"].rows()
        run.record.findings += time_limit_warning(sweep, late)

    studies = {number: f"{sweep}/{number}" for number in members if record.keeps_detail}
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
        for number, member in members.items()
        for market, clearing_id in member.clearings.items()
    ]
    warehouse.insert("meta.sweep_members", pl.DataFrame(rows), sweep=sweep)
    folders = {block.sha256: folder for folder, blocks in cleared.items() for block in blocks}
    for number, study in studies.items():
        _store_detail(warehouse, run, study, members[number], files, folders)
    run.record.intervals_loaded = sum(len(member.inputs.series) for member in members.values())


def _clearing_tables(folder: Path) -> dict[str, pl.DataFrame]:
    payments = kept_frame([folder], "payments").drop("market")
    participant = ("study", "role", "participant_id", "has_carbon_term")
    tonnes = kept_frame([folder], "tonnes")
    named = (
        {"results.sweep_tonnes": tonnes.group_by("study", "consumer_id").sum()}
        if len(tonnes)
        else {}
    )
    return named | {
        "results.sweep_intervals": kept_frame([folder], "totals"),
        "results.sweep_payments": payments.group_by(participant, maintain_order=True).sum(),
        "meta.sweep_checks": add_up_verdicts(kept_frame([folder], "verdicts"), "study"),
        "meta.sweep_audits": kept_frame([folder], "audits"),
    }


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
    jobs = list(member.clearings.values())
    ours = run.record
    own = RunRecord(f"{ours.run_id}/{study}", study, ours.solver, ours.started_at)
    held_in = list(dict.fromkeys(folders[job] for job in jobs))
    store_days(warehouse, own, member.inputs, blocks, held_in, jobs)
    failed = any(verdict.violations for verdict in recorded_verdicts(warehouse, study))
    record_run(warehouse, own, "violations" if failed else "succeeded")
