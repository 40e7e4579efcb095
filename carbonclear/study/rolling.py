"""The plan of a study whose days are linked, so that each batch starts from the one before."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property, partial
from itertools import dropwhile
from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.source import Source
from carbonclear.study.batch import Batch, Job
from carbonclear.study.days import JOB, StudyPlan, audit_sample, plan_study
from carbonclear.study.guide import Guide, SoFar, find_guides
from carbonclear.study.pending import stored_study
from carbonclear.study.roller import effort_of, look_ahead_days, window_days
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool, kept_rows
from carbonclear.study.states import ByMarket, Read, StateReader, free_start
from carbonclear.study.system import system_from
from carbonclear.warehouse.checks import ACROSS_DAYS, record_again
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.draft import open_up_to_date
from carbonclear.warehouse.edges import hours_before, rows_after, rows_before
from carbonclear.warehouse.studies import Block

# Long enough to hide what setting up a batch costs, short enough that a kill loses little.
_DAYS_A_BATCH = 31
_MOST_ROWS_A_BATCH = 500_000


@dataclass(frozen=True)
class RollingPlan(StudyPlan):
    """`inputs` has every day of the source. `pending` grows by the stored days that change.

    Attributes:
        stored: The days that the warehouse has, unless they are being replaced.
    """

    activity = "Clearing days"
    stored: frozenset[date] = frozenset()
    resumed: list[Block] = field(default_factory=list)

    @property
    def intervals_to_solve(self) -> int:
        return sum(block.intervals for block in self.pending if block not in self.resumed)

    @property
    def intervals_a_step(self) -> int:
        return max(len(self.inputs.series) // len(self._days), 1)

    def rounds(self, run: Run) -> Iterator[list[Batch]]:
        spool, position = Spool(run.work_folder), 0
        audited = audit_sample(self.inputs.on_days([block.day for block in self.pending]))
        while days := self._next_days(position):
            if not position or days[0] != self._days[position]:
                states, guides = self._starting(run, days[0])
            position = self._days.index(days[-1]) + 1
            blocks = [self.source.blocks[day] for day in days]
            if self._is_kept(spool, blocks, states):
                self.resumed.extend(blocks)
            else:
                spool.discard(blocks)
                job = replace(self._job(run, days), audited=audited, states=states, guides=guides)
                request = run.request
                yield [Batch(blocks, [job], request.solver, request.scenario.accounts.enabled)]
            last = self._starts(days[-1])[-1]
            states = self._reader.closing(_spooled(spool, blocks), last, states)
            self._follow_on(run, days[-1], states)

    def load(self, warehouse: Warehouse, run: Run, cleared: dict[Path, list[Block]]) -> None:
        inputs = self.inputs.on_days([block.day for block in self.pending])
        StudyPlan.load(replace(self, inputs=inputs), warehouse, run, cleared)
        # A batch does not see the days before it, so check again what links one day to the next.
        for check in ACROSS_DAYS if self.pending else ():
            record_again(warehouse, run.request.study, check)

    @cached_property
    def _days(self) -> list[date]:
        return self.inputs.days

    @cached_property
    def _reader(self) -> StateReader:
        return StateReader(system_from(self.inputs), self.inputs, (m.name for m in self.markets))

    @property
    def _has_windows(self) -> bool:
        return not self.inputs.table("windows").is_empty()

    @cached_property
    def _in_view(self) -> list[date]:
        """A study with windows ends at its last day. Commitment alone sees what the source has."""
        last = max([*self.stored, *(block.day for block in self.pending)])
        return [day for day in self._days if day <= last or not self._has_windows]

    @cached_property
    def _days_a_batch(self) -> int:
        rows_a_day = self.intervals_a_step * self.inputs.width * len(self.markets)
        most = min(_DAYS_A_BATCH, _MOST_ROWS_A_BATCH // rows_a_day)
        most = 1 if len(self.inputs.commitment) else most  # each of those days takes seconds
        return max(most // window_days(self.inputs), 1) * window_days(self.inputs)

    def _next_days(self, position: int) -> list[date]:
        """The first pending day from this position on, and those pending that follow it."""
        waiting = {block.day for block in self.pending}
        later = list(dropwhile(lambda day: day not in waiting, self._days[position:]))
        days = later[: self._days_a_batch]
        if self._has_windows:  # a window is not cut short, so stored days in it clear again
            days = [day for day in days if day <= self._in_view[-1]]
            self.pending.extend(self.source.blocks[day] for day in days if day not in waiting)
        return days

    def _job(self, run: Run, days: list[date]) -> Job:
        later = [day for day in self._in_view if day > days[-1]]
        ahead = self.inputs.on_days(later[: look_ahead_days(self.inputs)]).series
        effort = effort_of(run.request.scenario)
        return Job(JOB, self.inputs.on_days(days), self.markets, effort=effort, ahead=ahead)

    def _starting(self, run: Run, day: date) -> tuple[ByMarket, dict[str, Guide]]:
        """The states that this day opens with, and the guides from here on."""
        position = self._days.index(day)
        earlier = self._days[:position] or sorted(d for d in self.stored if d < day)
        if earlier and earlier[-1] in self.stored:
            so_far = self._stored_before(run, day)
        else:  # an initial state is that before the source's first day
            so_far = SoFar(states={m.name: free_start() if position else {} for m in self.markets})
        guides = find_guides(self.inputs.on_days(self._in_view[position:]), self.markets, so_far)
        return {m: guides[m].first_states | own for m, own in so_far.states.items()}, guides

    def _stored_before(self, run: Run, day: date) -> SoFar:
        study, start = run.request.study, self._starts(day)[0]
        with open_up_to_date(run.request.warehouse) as warehouse:
            hours, last = hours_before(warehouse, study, start)
            states = self._reader.closing(partial(rows_before, warehouse, study, start), last, {})
            from_the_first = partial(rows_after, warehouse, study, datetime.min)
            first = self._reader.opening(from_the_first, datetime.min)["standard"]
        return SoFar(hours, {table: own for table, own in first.items() if own is not None}, states)

    def _follow_on(self, run: Run, last: date, states: ByMarket) -> None:
        """A stored day is cleared again if it no longer starts as it did."""
        day = min((day for day in self.stored if day > last), default=None)
        if day is None or any(last < other < day for other in self._days):
            return
        if self.source.blocks.get(day) in self.pending:
            return
        if day not in self.source.blocks:
            raise InputError(
                f"The stored day {day} follows one that changes, and the source no longer has it. "
                "Add it to the source again, or give --replace."
            )
        start = self._starts(day)[0]
        with open_up_to_date(run.request.warehouse) as warehouse:
            stored = partial(rows_after, warehouse, run.request.study, start)
            if not self._reader.opens_with(stored, start, states):
                self.pending.append(self.source.blocks[day])

    def _is_kept(self, spool: Spool, blocks: list[Block], states: ByMarket) -> bool:
        """Whether an interrupted run cleared these days from the same states."""
        if list(spool.batches(blocks).values()) != [blocks]:
            return False
        start = self._starts(blocks[0].day)[0]
        return self._reader.opens_with(_spooled(spool, blocks), start, states)

    def _starts(self, day: date) -> pl.Series:
        return self.inputs.on_days([day]).series["interval_start"]


def _spooled(spool: Spool, blocks: list[Block]) -> Read:
    files = kept_rows(spool.batches(blocks), [JOB])

    def read(table: str) -> pl.DataFrame | None:
        parts = [pl.read_parquet(path, glob=False) for path in files[table]]
        return pl.concat(parts) if parts else None

    return read


def plan_days(run: Run, source: Source) -> StudyPlan:
    plan = plan_study(run, source)
    if not plan.inputs.links_days:
        return plan
    record = None if run.request.replace else stored_study(run.request)
    stored = frozenset(record.blocks if record else ())
    whole, pending = build_inputs(source, run.request.scenario), plan.pending
    if pending and len(windows := whole.table("windows")):
        pending = _without_holes(plan, stored, is_one_window=windows["window_days"].has_nulls())
    return RollingPlan(
        pending, [], plan.source, whole, plan.markets, plan.is_new, stored, evidence=plan.evidence
    )


def _without_holes(plan: StudyPlan, stored: frozenset[date], *, is_one_window: bool) -> list[Block]:
    """A level must pass through every day between. One window clears all its days again."""
    asked = {block.day for block in plan.pending}
    first, last = min(asked | stored), max(asked | stored)
    if is_one_window and (gone := sorted(stored - plan.source.blocks.keys())):
        raise InputError(
            f"The study is one window, and the source no longer has its stored day {gone[0]}. "
            "Add it to the source again, or give --replace."
        )
    return [
        block
        for day, block in plan.source.blocks.items()
        if first <= day <= last and (is_one_window or day in asked or day not in stored)
    ]
