"""Decide which days need clearing, stage their inputs and cut them into batches."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import polars as pl

from carbonclear.errors import InputError
from carbonclear.files import QUALITY_PAGE, STUDY_PAGE
from carbonclear.inputs import Inputs
from carbonclear.sources.build import build_inputs
from carbonclear.sources.source import Source
from carbonclear.study.batch import Batch
from carbonclear.study.identity import changed_settings, describe_source, refuse_conflict
from carbonclear.study.markets import markets_frame, markets_of
from carbonclear.study.request import Run, RunRequest
from carbonclear.study.spool import Spool
from carbonclear.warehouse.connection import WarehouseBusyError, connect, patience_seconds
from carbonclear.warehouse.inputs import read_inputs, read_series, staging, write_grid, write_series
from carbonclear.warehouse.schema import stored_version
from carbonclear.warehouse.studies import Block, StudyRecord, read_study

AUDITED_INTERVALS = 12
# A month of RTS-GMLC hours: long enough to hide a task's overhead, short enough to lose little.
_RESULT_ROWS_A_BATCH = 300_000
_MOST_DAYS_A_BATCH = 31
_PLANNING_WAIT_SECONDS = 3.0


@dataclass(frozen=True)
class Plan:
    """The work of one run.

    Attributes:
        pending: The days to publish, whether an interrupted run cleared them or this one will.
        batches: The days still to clear.
        sample: The pending intervals that the audit solves again.
    """

    source: StudyRecord
    is_new: bool
    pending: list[Block]
    batches: list[Batch]
    sample: Batch | None


def is_up_to_date(run: Run, source: Source) -> bool:
    """Whether the last run validated and cleared these very files, with these settings."""
    request = run.request
    stored = None if request.replace else _stored_study(request)
    if (
        stored is None
        or stored.last_run_status not in ("succeeded", "violations")
        or stored.files != source.files
        or changed_settings(stored, request.scenario)
        or not all((run.reports_folder / page).exists() for page in (STUDY_PAGE, QUALITY_PAGE))
    ):
        return False
    inputs = build_inputs(source, request.scenario)
    return not _pending(request, stored, describe_source(request.scenario, source.files, inputs))


def make_plan(run: Run, source: Source) -> Plan:
    request, study = run.request, run.request.study
    inputs = build_inputs(source, request.scenario)
    record = describe_source(request.scenario, source.files, inputs)
    stored = _stored_study(request)
    if stored and not request.replace:
        refuse_conflict(study, stored, record)
    pending = _pending(request, None if request.replace else stored, record)
    spool = Spool(run.work_folder)
    spool.discard_outdated(set(record.blocks.values()))
    solved = {block for blocks in spool.batches(pending).values() for block in blocks}

    markets, accounts = markets_of(request.scenario), request.scenario.accounts.enabled
    series = _on_days(inputs.series, pending)
    with staging(run.staged_inputs) as staged:
        write_grid(staged, study, inputs, markets_frame(markets))
        write_series(staged, study, series)
        if not pending:
            return Plan(record, stored is None, [], [], None)

        # From here on only what the database returns is used: what is cleared is what is stored.
        sampled = _audit_sample(series)
        grid = read_inputs(staged, study, inputs.interval_minutes, sampled[:1])
        sample = pl.concat(read_series(staged, study, [start]) for start in sampled)
        batches = []
        for blocks in _cut([b for b in pending if b not in solved], inputs, request.worker_count):
            starts = _on_days(series.select("interval_start"), blocks).to_series().to_list()
            part = replace(grid, series=read_series(staged, study, starts))
            batches.append(Batch(blocks, part, markets, request.solver, accounts))
    audit = Batch([], replace(grid, series=sample), markets, request.solver)
    return Plan(record, stored is None, pending, batches, audit)


def blocks_in_range(request: RunRequest, source: StudyRecord) -> list[Block]:
    blocks = [block for day, block in source.blocks.items() if request.covers(day)]
    if not blocks:
        raise InputError(
            f"--from and --to leave no day: the source runs from {min(source.blocks)} to "
            f"{max(source.blocks)}. Choose days within that."
        )
    return blocks


def _stored_study(request: RunRequest) -> StudyRecord | None:
    """None also if a writer holds the file: clearing need not wait, and publishing looks again."""
    if not request.warehouse.exists():
        return None
    wait = min(_PLANNING_WAIT_SECONDS, patience_seconds())
    try:
        with connect(request.warehouse, read_only=True, wait_seconds=wait) as warehouse:
            if stored_version(warehouse, request.warehouse) is None:
                return None
            return read_study(warehouse, request.study)
    except WarehouseBusyError:
        return None


def _pending(request: RunRequest, stored: StudyRecord | None, source: StudyRecord) -> list[Block]:
    cleared = stored.blocks if stored else {}
    return [block for block in blocks_in_range(request, source) if cleared.get(block.day) != block]


def _on_days(series: pl.DataFrame, blocks: list[Block]) -> pl.DataFrame:
    days = pl.Series([block.day for block in blocks], dtype=pl.Date)
    return series.filter(pl.col("interval_start").dt.date().is_in(days.implode()))


def _audit_sample(series: pl.DataFrame) -> list[datetime]:
    rng = np.random.default_rng(0)
    rows = rng.choice(len(series), min(AUDITED_INTERVALS, len(series)), replace=False)
    return series["interval_start"].gather(np.sort(rows)).to_list()


def _cut(blocks: list[Block], inputs: Inputs, workers: int) -> Iterator[list[Block]]:
    if not blocks:
        return
    width = sum(map(len, (inputs.generators, inputs.consumers, inputs.buses, inputs.branches)))
    by_size = round(_RESULT_ROWS_A_BATCH / (width * max(block.intervals for block in blocks)))
    days = max(min(by_size, _MOST_DAYS_A_BATCH, math.ceil(len(blocks) / workers)), 1)
    for first in range(0, len(blocks), days):
        yield blocks[first : first + days]
