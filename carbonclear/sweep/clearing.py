"""Clear and check some members. It takes and gives plain values, so it can run on any machine."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.system import Market, SolverName
from carbonclear.study.audit import compare_with_stored, solve_sample
from carbonclear.study.batch import Batch, ClearedBatch, as_parquet, clear_in_parts
from carbonclear.study.markets import markets_frame
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.scratch import (
    ScratchStudy,
    check_scratch,
    fill_scratch,
    scratch_database,
    sum_payments,
)
from carbonclear.warehouse.studies import Block

DAILY_VERDICTS = "daily_verdicts"

# Bounds the memory of one worker, however long a member is.
_RESULT_ROWS_AT_ONCE = 1_200_000


@dataclass(frozen=True)
class Job:
    """One member's inputs, with the clearing id of each market that no other member clears."""

    inputs: Inputs
    clearings: dict[Market, str]


@dataclass(frozen=True)
class SweepBatch:
    """The work of one task. All its jobs have the same intervals."""

    jobs: list[Job]
    solver: SolverName
    keeps_detail: bool
    with_accounts: bool


def spool_key(clearing_id: str, inputs: Inputs) -> Block:
    """A clearing as the spool knows it: one block of all the sweep's intervals."""
    return Block(inputs.series["interval_start"][0].date(), len(inputs.series), clearing_id)


def rows_an_interval(jobs: Sequence[Job]) -> int:
    return sum(
        len(job.clearings) * len(table)
        for job in jobs
        for table in (
            job.inputs.generators,
            job.inputs.consumers,
            job.inputs.buses,
            job.inputs.branches,
        )
    )


def clear_members(batch: SweepBatch) -> ClearedBatch:
    """What the sweep keeps of each clearing, as Parquet by the name of its table.

    Any detail is under "clearing id.part.table". Raises AuditError if the audit disagrees.
    """
    intervals = len(batch.jobs[0].inputs.series)
    parts = -(-intervals * rows_an_interval(batch.jobs) // _RESULT_ROWS_AT_ONCE)
    step = -(-intervals // parts)
    # The id is a hash, so each task audits another interval, and a rerun the same one.
    audited = int(next(iter(batch.jobs[0].clearings.values())), 16) % intervals
    kept: dict[str, list[pl.DataFrame]] = defaultdict(list)
    files: dict[str, bytes] = {}
    by_job = [_clear(batch, number, step) for number in range(len(batch.jobs))]
    with scratch_database() as scratch:
        for first in range(0, intervals, step):
            studies = [next(job_parts) for job_parts in by_job]
            fill_scratch(scratch, studies)
            kept["results.sweep_intervals"].append(scratch.frame("FROM results.intervals"))
            kept["results.sweep_payments"].append(sum_payments(scratch))
            kept["meta.sweep_checks"].append(check_scratch(scratch))
            if first <= audited < first + step:
                kept["meta.sweep_audits"].append(_audit(scratch, batch, audited))
            if batch.keeps_detail:
                files |= _detail(batch, studies, first)
    for table, frame in _by_clearing(batch, kept).items():
        files[table] = as_parquet(frame)
    keys = [spool_key(id_, job.inputs) for job in batch.jobs for id_ in job.clearings.values()]
    return ClearedBatch(keys, files)


def _clear(batch: SweepBatch, number: int, step: int) -> Iterator[ScratchStudy]:
    job = batch.jobs[number]
    whole = Batch([], job.inputs, list(job.clearings), batch.solver, batch.with_accounts)
    for inputs, tables in clear_in_parts(whole, step):
        yield ScratchStudy(str(number), inputs, markets_frame(whole.markets), tables)


def _audit(scratch: Warehouse, batch: SweepBatch, interval: int) -> pl.DataFrame:
    """Solve one interval of the first job again."""
    job = batch.jobs[0]
    sample = replace(job.inputs, series=job.inputs.series.slice(interval, 1))
    opinions = solve_sample(Batch([], sample, list(job.clearings), batch.solver))
    return compare_with_stored(scratch, "0", opinions).with_columns(study=pl.lit("0"))


def _detail(batch: SweepBatch, studies: list[ScratchStudy], first: int) -> dict[str, bytes]:
    return {
        f"{id_}.{first:09}.{table}": as_parquet(rows.filter(market=market.name))
        for job, study in zip(batch.jobs, studies, strict=True)
        for market, id_ in job.clearings.items()
        for table, rows in study.results.items()
    }


def _by_clearing(batch: SweepBatch, kept: dict[str, list[pl.DataFrame]]) -> dict[str, pl.DataFrame]:
    """Join the parts, under clearing ids in place of the scratch studies and their markets."""
    ids = {
        f"{number} {market.name}": id_
        for number, job in enumerate(batch.jobs)
        for market, id_ in job.clearings.items()
    }
    clearing_id = pl.format("{} {}", "study", "market").replace_strict(ids)
    tables = {
        table: pl.concat(parts)
        .with_columns(clearing_id=clearing_id)
        .drop("study", "market")
        .rename({"interval_start": "starts_at"}, strict=False)
        for table, parts in kept.items()
    }
    tables["results.sweep_payments"] = (
        tables["results.sweep_payments"]
        .group_by("clearing_id", "role", "participant_id", "has_carbon_term", maintain_order=True)
        .sum()
    )
    if batch.keeps_detail:
        tables[DAILY_VERDICTS] = tables["meta.sweep_checks"]
    tables["meta.sweep_checks"] = add_up_verdicts(tables["meta.sweep_checks"], "clearing_id")
    return tables


def add_up_verdicts(verdicts: pl.DataFrame, key: str) -> pl.DataFrame:
    return verdicts.group_by(key, "check_name", maintain_order=True).agg(
        pl.sum("rows_checked", "violations"), pl.col("worst_error").nan_max()
    )
