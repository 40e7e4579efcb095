"""Run the quality gate, write its pages, and stop on its errors."""

import shutil
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from pydantic import TypeAdapter

from carbonclear.errors import InputError, RunError
from carbonclear.files import QUALITY_PAGE, write_text, writing
from carbonclear.findings import Finding
from carbonclear.imports import fast_imports
from carbonclear.reporting.quality.page import render_quality_report
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.study.run import Run
from carbonclear.temporary import temporary_folder
from carbonclear.warehouse.draft import draft
from carbonclear.warehouse.runs import record_run

_DATA_DOCS = "data-docs"
_ERRORS_SHOWN = 8
_FINDINGS = TypeAdapter(list[Finding])


def pass_gate(run: Run, source: Source) -> None:
    """Raises InputError, after recording the findings, if any is an error."""
    data_docs = run.reports_folder / _DATA_DOCS
    # Great Expectations would take a $ in the folder's path for a variable.
    with writing(data_docs), temporary_folder("spill") as folder:
        run.record.findings = find_faults(source, run.request.scenario, folder / _DATA_DOCS)
        shutil.rmtree(data_docs, ignore_errors=True)
        shutil.copytree(folder / _DATA_DOCS, data_docs, dirs_exist_ok=True)
    write_text(_findings_file(run), _FINDINGS.dump_json(run.record.findings).decode())
    _write_page(run, f"{_DATA_DOCS}/index.html")

    if errors := errors_among(run.record.findings):
        _record_invalid(run)
        page = f"Nothing was cleared. All findings: {run.reports_folder / QUALITY_PAGE}"
        raise InputError("\n".join([*errors, page]))


def last_findings(run: Run) -> list[Finding] | None:
    """What the study's last validation found, if this release made it."""
    with suppress(OSError, ValueError):
        return _FINDINGS.validate_json(_findings_file(run).read_bytes())
    return None


def _findings_file(run: Run) -> Path:
    return run.reports_folder / _DATA_DOCS / f"findings-{version('carbonclear')}.json"


def find_faults(source: Source, scenario: Scenario, data_docs: Path | None) -> list[Finding]:
    with fast_imports():  # it takes seconds, and a Dask worker or a skipped gate never needs it
        from carbonclear.quality.gate import validate_source

    return validate_source(source, scenario, data_docs)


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
    _record_invalid(run)


def _write_page(run: Run, data_docs_link: str | None) -> None:
    page = render_quality_report(run.request.study, run.record.findings, data_docs_link)
    write_text(run.reports_folder / QUALITY_PAGE, page)


def _record_invalid(run: Run) -> None:
    # The fault in the data is the message that matters, whatever is wrong with the warehouse.
    with suppress(RunError), draft(run.request.warehouse, wait_seconds=0) as warehouse:
        record_run(warehouse, run.record, "invalid")
