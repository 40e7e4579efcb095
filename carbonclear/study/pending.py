"""What a stored study lacks, and the short way out when it lacks nothing."""

import uuid
from contextlib import suppress

from carbonclear.errors import InputError
from carbonclear.files import QUALITY_PAGE, STUDY_PAGE
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sources.source import Source
from carbonclear.study.feed_days import as_last_left
from carbonclear.study.identity import changed_settings, describe_source, has_other_labels
from carbonclear.study.request import RunRequest
from carbonclear.study.run import Run, start_run
from carbonclear.study.summary import RunSummary, summarise
from carbonclear.study.validation import last_findings
from carbonclear.warehouse.connection import WarehouseBusyError, connect, patience_seconds
from carbonclear.warehouse.draft import draft, open_up_to_date
from carbonclear.warehouse.runs import record_run
from carbonclear.warehouse.schema import stored_version
from carbonclear.warehouse.studies import Block, StudyRecord, read_study

_PLANNING_WAIT_SECONDS = 3.0


def stored_study(request: RunRequest) -> StudyRecord | None:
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


def pending_blocks(
    request: RunRequest, stored: StudyRecord | None, source: StudyRecord
) -> list[Block]:
    cleared = stored.blocks if stored else {}
    wanted = [source.blocks[day] for day in request.days_among(list(source.blocks))]
    return [block for block in wanted if cleared.get(block.day) != block]


def confirm_if_up_to_date(run: Run, source: Source | None = None) -> RunSummary | None:
    """Record a run with nothing to do, if the last one validated and cleared these very files."""
    request = run.request
    # The pages come first, since opening the warehouse takes a tenth of a second.
    has_pages = all((run.reports_folder / page).exists() for page in (STUDY_PAGE, QUALITY_PAGE))
    stored = stored_study(request) if has_pages and not request.replace else None
    if (
        stored is None
        or stored.last_run_status not in ("succeeded", "violations", "held_back")
        or changed_settings(stored, request.scenario)
        or has_other_labels(stored, request.scenario)
        or (findings := last_findings(run)) is None
    ):
        return None
    source = source or read_source(request.scenario, run.feeds_folder)
    if stored.files != source.files or not (source := as_last_left(request, source, stored)):
        return None
    inputs = build_inputs(source, request.scenario)
    if pending_blocks(request, stored, describe_source(request.scenario, source.files, inputs)):
        return None
    run.record.findings = findings
    if source.calendar:  # a feed may be looked at every minute, and a record would cost a copy
        with open_up_to_date(request.warehouse) as warehouse:
            return summarise(warehouse, run)
    with draft(request.warehouse) as warehouse:
        summary = summarise(warehouse, run)
        record_run(warehouse, run.record, summary.status)
    return summary


def confirm_without_prefect(request: RunRequest) -> RunSummary | None:
    """The same outside a flow. Bad input is left for the flow, which reports it in full."""
    with suppress(InputError), start_run(request, str(uuid.uuid4())) as run:
        return confirm_if_up_to_date(run)
    return None
