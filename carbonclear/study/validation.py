"""Run the quality gate, write its pages, and stop on its errors."""

import shutil
from collections.abc import Collection
from contextlib import suppress
from datetime import date
from importlib.metadata import version
from pathlib import Path

from pydantic import TypeAdapter

from carbonclear.errors import InputError, RunError
from carbonclear.files import QUALITY_PAGE, write_text, writing
from carbonclear.findings import Finding
from carbonclear.imports import fast_imports
from carbonclear.reporting.quality.page import render_quality_report
from carbonclear.sources.feeds.state import stops_the_run
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.study.feed_days import beside_stored, days_asked_for
from carbonclear.study.feed_gate import admit_days
from carbonclear.study.feed_run import DATA_DOCS, quality_page, write_quality_page
from carbonclear.study.run import Run
from carbonclear.temporary import temporary_folder
from carbonclear.warehouse.draft import draft
from carbonclear.warehouse.runs import record_run

_ERRORS_SHOWN = 8
_FINDINGS = TypeAdapter(list[Finding])


def pass_gate(run: Run, source: Source, *, may_hold_back: bool = False) -> Source:
    """The source to clear. Raises InputError, after recording the findings, if any is an error.

    Args:
        may_hold_back: Whether errors that concern only some days of a feed let the others pass.
    """
    request, data_docs = run.request, run.reports_folder / DATA_DOCS
    source, stored = beside_stored(request, source, only_new=may_hold_back)
    # Great Expectations would take a $ in the folder's path for a variable.
    with writing(data_docs), temporary_folder("spill") as folder:
        source, findings = _validated(source, request.scenario, folder / DATA_DOCS, stored)
        run.record.findings = findings
        shutil.rmtree(data_docs, ignore_errors=True)
        shutil.copytree(folder / DATA_DOCS, data_docs, dirs_exist_ok=True)
    write_text(_findings_file(run), _FINDINGS.dump_json(run.record.findings).decode())
    _write_page(run, f"{DATA_DOCS}/index.html")

    calendar = source.calendar
    has_good_days = may_hold_back and calendar and days_asked_for(request, calendar)
    if has_good_days and not any(map(stops_the_run, findings)):
        run.record.calendar = calendar
    elif errors := errors_among(findings):
        _record_invalid(run, has_data_docs=True)
        page = f"Nothing was cleared. All findings: {run.reports_folder / QUALITY_PAGE}"
        raise InputError("\n".join([*errors, page]))
    return source


def last_findings(run: Run) -> list[Finding] | None:
    """What the study's last validation found, if this release made it."""
    with suppress(OSError, ValueError):
        return _FINDINGS.validate_json(_findings_file(run).read_bytes())
    return None


def _findings_file(run: Run) -> Path:
    return run.reports_folder / DATA_DOCS / f"findings-{version('carbonclear')}.json"


def find_faults(source: Source, scenario: Scenario, data_docs: Path | None) -> list[Finding]:
    return _validated(source, scenario, data_docs, stored=())[1]


def _validated(
    source: Source, scenario: Scenario, data_docs: Path | None, stored: Collection[date]
) -> tuple[Source, list[Finding]]:
    with fast_imports():  # it takes seconds, and a Dask worker or a skipped gate never needs it
        from carbonclear.quality.gate import validate_source

    def validate(part: Source) -> list[Finding]:
        return validate_source(part, scenario, data_docs)

    if source.calendar:
        return admit_days(source, scenario, stored, validate)
    return source, validate(source)


def errors_among(findings: list[Finding]) -> list[str]:
    """The first few errors in words."""
    errors = [f.describe() for f in findings if not f.passed and f.severity == "error"]
    more = [f"And {len(errors) - _ERRORS_SHOWN} more."] if len(errors) > _ERRORS_SHOWN else []
    return errors[:_ERRORS_SHOWN] + more


def note_unreadable(run: Run, error: InputError) -> None:
    """Leave a quality page also when there was no table to validate, so no older one misleads."""
    source = run.request.scenario.grid.source
    run.record.findings = [
        Finding(source, None, "readable files", "error", False, advice=str(error))
    ]
    _write_page(run, None)
    _record_invalid(run, has_data_docs=False)


def _write_page(run: Run, data_docs_link: str | None) -> None:
    page = render_quality_report(run.request.study, run.record.findings, data_docs_link)
    write_text(run.reports_folder / QUALITY_PAGE, page)


def _record_invalid(run: Run, *, has_data_docs: bool) -> None:
    # The fault in the data is the message that matters, whatever is wrong with the warehouse.
    with suppress(RunError), draft(run.request.warehouse, wait_seconds=0) as warehouse:
        record_run(warehouse, run.record, "invalid")
        write_quality_page(run, quality_page(warehouse, run, has_data_docs=has_data_docs))
