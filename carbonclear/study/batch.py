"""The unit of work of runs and sweeps: clear some days, check them, give results and verdicts.

It takes and gives plain values, so it can run on any machine.
"""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.accounts.rates import carbon_accounts
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Market, Regions, SolverName
from carbonclear.study.audit import audit, samples
from carbonclear.study.extension_tables import without_regions_table
from carbonclear.study.markets import markets_frame
from carbonclear.study.system import limits_from, system_from
from carbonclear.study.tables import result_tables
from carbonclear.warehouse.fingerprints import fingerprints
from carbonclear.warehouse.scratch import Scratch, ScratchStudy, scratch_database
from carbonclear.warehouse.studies import Block

# Bounds the memory of one worker, however long a job is.
RESULT_ROWS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Job:
    """Some markets to clear on the days of `inputs`. `audited` ones are solved twice."""

    name: str
    inputs: Inputs
    markets: list[Market]
    audited: Sequence[datetime] = ()

    @property
    def rows_an_interval(self) -> int:
        return len(self.markets) * self.inputs.width


@dataclass(frozen=True)
class Batch:
    """The work of one task. Its jobs have the same grid, participants and intervals.

    Attributes:
        blocks: What the spool knows it by.
        keeps_rows: Whether to give back the rows of the `results` tables.
        keeps_totals: Whether to give back each interval's totals and each participant's payments.
        tonnes_of: The consumers whose assigned emissions to give back with those.
    """

    blocks: list[Block]
    jobs: list[Job]
    solver: SolverName
    with_accounts: bool = False
    keeps_rows: bool = True
    keeps_totals: bool = False
    tonnes_of: Sequence[str] = ()


@dataclass(frozen=True)
class ClearedBatch:
    """Parquet files, named "part.what" or, for a `results` table, "part.job.table"."""

    blocks: list[Block]
    files: dict[str, bytes]


def clear_batch(batch: Batch) -> ClearedBatch:
    """Raises AuditError if the audit disagrees. A check that fails is only a verdict."""
    files = {}
    parts = _parts(batch)
    by_job = [_clear(job, batch, parts) for job in batch.jobs]
    with scratch_database() as scratch:
        for part, studies in enumerate(zip(*by_job, strict=True)):
            scratch.fill(studies)
            for name, frame in _kept(scratch, batch, studies):
                files[f"{part:06}.{name}"] = _as_parquet(frame)
    return ClearedBatch(batch.blocks, files)


def _parts(batch: Batch) -> list[slice]:
    """Stretches of whole days, of about equal size."""
    starts = batch.jobs[0].inputs.series["interval_start"]
    ends = starts.dt.date().rle().struct.field("len").cum_sum()
    rows = len(starts) * sum(job.rows_an_interval for job in batch.jobs)
    count = min(-(-rows // RESULT_ROWS_AT_ONCE), len(ends))
    cuts = [0, *(ends[len(ends) * (part + 1) // count - 1] for part in range(count))]
    return [slice(*cuts[part : part + 2]) for part in range(count)]


def _clear(job: Job, batch: Batch, parts: list[slice]) -> Iterator[ScratchStudy]:
    system = system_from(job.inputs)
    clearers = [Clearer(system, market, batch.solver) for market in job.markets]
    as_one_region = None
    if len(job.inputs.regions) and batch.keeps_rows and Market("carbon_aware") in job.markets:
        undivided = replace(system, extensions=replace(system.extensions, regions=Regions()))
        as_one_region = Clearer(undivided, Market("carbon_aware"), "highs")
    for part in parts:
        inputs = replace(job.inputs, series=job.inputs.series[part])
        limits, by_market = limits_from(inputs), []
        for clearer in clearers:
            outcome = clearer.clear(limits)
            accounts = carbon_accounts(outcome, limits) if batch.with_accounts else None
            by_market.append(result_tables(inputs, outcome, accounts))
        results = {name: pl.concat(tables[name] for tables in by_market) for name in by_market[0]}
        if as_one_region:
            results["without_regions"] = without_regions_table(inputs, as_one_region.clear(limits))
        yield ScratchStudy(job.name, inputs, markets_frame(job.markets), results)


def _kept(
    scratch: Scratch, batch: Batch, studies: Sequence[ScratchStudy]
) -> Iterator[tuple[str, pl.DataFrame]]:
    yield "verdicts", scratch.verdicts()
    audits = []
    for job, study in zip(batch.jobs, studies, strict=True):
        for sample in samples(study.inputs, job.audited):
            found = audit(sample, study.results["intervals"], job.markets, batch.solver, scratch)
            audits.append(found.with_columns(study=pl.lit(job.name)))
        if batch.keeps_rows:
            yield from ((f"{job.name}.{table}", rows) for table, rows in study.results.items())
    if audits:
        yield "audits", pl.concat(audits)
    if batch.keeps_rows:
        yield "fingerprints", fingerprints(scratch)
    if batch.keeps_totals:
        yield "totals", scratch.frame("FROM results.intervals")
        yield "payments", scratch.payments()
    if batch.tonnes_of:
        yield "tonnes", scratch.tonnes(batch.tonnes_of)


def _as_parquet(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    table.write_parquet(buffer, compression="lz4", statistics=False)
    return buffer.getvalue()
