"""The unit of work of runs and sweeps: clear some days, check them, give results and verdicts.

It takes and gives plain values, so it can run on any machine.
"""

import io
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import repeat

import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.accounts.rates import carbon_accounts
from carbonclear.market.components.commitment import State
from carbonclear.market.components.delivery import Regions
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.committing import Effort
from carbonclear.market.system import Limits, Market, SolverName
from carbonclear.study.audit import audit
from carbonclear.study.markets import markets_frame
from carbonclear.study.roller import Roller
from carbonclear.study.system import limits_from, system_from
from carbonclear.study.tables import result_tables, without_regions_table
from carbonclear.warehouse.fingerprints import fingerprints
from carbonclear.warehouse.scratch import Scratch, ScratchStudy, scratch_database
from carbonclear.warehouse.studies import Block

# Bounds the memory of one worker, however long a job is.
RESULT_ROWS_AT_ONCE = 1_200_000

_BIDDERS_TONNES = """
    SELECT study, interval_start, sum(emissions_t) AS bidders_t
    FROM analytics.consumer_emissions WHERE carbon_cost > 0 GROUP BY ALL
"""

_Cleared = tuple[ScratchStudy, dict[Market, Limits]]


@dataclass(frozen=True)
class Job:
    """Some markets to clear on the days of `inputs`. `audited` ones are solved twice.

    Attributes:
        ahead: With commitment, the series of the day after the last.
        states: With commitment, what each market's first day starts from.
    """

    name: str
    inputs: Inputs
    markets: list[Market]
    audited: Sequence[datetime] = ()
    effort: Effort = field(default_factory=Effort)
    ahead: pl.DataFrame | None = None
    states: dict[str, State] = field(default_factory=dict)

    @property
    def in_view(self) -> Inputs:
        later = [] if self.ahead is None else [self.ahead]
        return replace(self.inputs, series=pl.concat([self.inputs.series, *later]))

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
        keeps_bidders: Whether to give back the emissions assigned to all bidders, by interval.
    """

    blocks: list[Block]
    jobs: list[Job]
    solver: SolverName
    with_accounts: bool = False
    keeps_rows: bool = True
    keeps_totals: bool = False
    tonnes_of: Sequence[str] = ()
    keeps_bidders: bool = False


@dataclass(frozen=True)
class ClearedBatch:
    """Parquet files, named "part.what" or, for a `results` table, "part.job.table"."""

    blocks: list[Block]
    files: dict[str, bytes]


def clear_batch(batch: Batch) -> ClearedBatch:
    """Raises AuditError if the audit disagrees. A check that fails is only a verdict."""
    files = {}
    by_job = [_clear(job, batch, _parts(batch)) for job in batch.jobs]
    with scratch_database() as scratch:
        for part, cleared in enumerate(zip(*by_job, strict=True)):
            scratch.fill([study for study, _ in cleared])
            for name, frame in _kept(scratch, batch, cleared):
                files[f"{part:06}.{name}"] = _as_parquet(frame)
    return ClearedBatch(batch.blocks, files)


def _parts(batch: Batch) -> list[slice]:
    """Stretches of whole days, of about equal size. With commitment each is one day."""
    starts = batch.jobs[0].inputs.series["interval_start"]
    ends = batch.jobs[0].inputs.clock["day"].rle().struct.field("len").cum_sum()
    rows = len(starts) * sum(job.rows_an_interval for job in batch.jobs)
    count = min(-(-rows // RESULT_ROWS_AT_ONCE), len(ends))
    count = len(ends) if len(batch.jobs[0].inputs.commitment) else count
    cuts = [0, *(ends[len(ends) * (part + 1) // count - 1] for part in range(count))]
    return [slice(*cuts[part : part + 2]) for part in range(count)]


def _clear(job: Job, batch: Batch, parts: list[slice]) -> Iterator[_Cleared]:
    system = system_from(job.inputs)
    clearers = [Clearer(system, market, batch.solver) for market in job.markets]
    rollers = {
        clearer: Roller(clearer, job.in_view, job.effort, job.states.get(clearer.market.name))
        for clearer in (clearers if system.commitment else ())
    }
    undivided = system.without(lambda extension: isinstance(extension, Regions))

    def clear(clearer: Clearer, inputs: Inputs) -> tuple[dict[str, pl.DataFrame], Limits]:
        if rollers:
            outcome, limits, tables = rollers[clearer].clear(inputs)
        else:
            outcome, tables = clearer.clear(limits := limits_from(inputs)), {}
        if len(inputs.regions) and batch.keeps_rows and clearer.market.takes_carbon_bids:
            as_one = Clearer(undivided, clearer.market, "highs").clear(limits)
            tables["without_regions"] = without_regions_table(
                inputs, replace(as_one, causes=outcome.causes)
            )
        accounts = carbon_accounts(outcome, limits) if batch.with_accounts else None
        return result_tables(inputs, outcome, accounts) | tables, limits

    for part in parts:
        inputs = replace(job.inputs, series=job.inputs.series[part])
        # Rolling days cannot be spread over workers, so their markets are.
        with ThreadPoolExecutor(len(clearers)) as pool:
            each = pool.map if rollers else map
            by_market, limits = zip(*each(clear, clearers, repeat(inputs)), strict=True)
        names = dict.fromkeys(name for tables in by_market for name in tables)
        results = {name: pl.concat(t[name] for t in by_market if name in t) for name in names}
        study = ScratchStudy(job.name, inputs, markets_frame(job.markets), results)
        yield study, dict(zip(job.markets, limits, strict=True))


def _kept(
    scratch: Scratch, batch: Batch, cleared: Sequence[_Cleared]
) -> Iterator[tuple[str, pl.DataFrame]]:
    yield "verdicts", scratch.verdicts()
    audits = []
    for job, (study, limits) in zip(batch.jobs, cleared, strict=True):
        for found in audit(study, limits, job.audited, batch.solver, scratch):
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
    if batch.keeps_totals and len(batch.jobs[0].inputs.commitment):
        yield "gaps", scratch.frame("FROM analytics.commitment_gaps")
    if batch.tonnes_of:
        yield "tonnes", scratch.tonnes(batch.tonnes_of)
    if batch.keeps_bidders:
        yield "bidders", scratch.frame(_BIDDERS_TONNES)


def _as_parquet(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    table.write_parquet(buffer, compression="lz4", statistics=False)
    return buffer.getvalue()
