"""What a run with feeds does beyond any other: its record and its quality report."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from carbonclear.files import QUALITY_PAGE, write_text
from carbonclear.reporting.quality.feeds import feed_sections
from carbonclear.reporting.quality.page import render_quality_report
from carbonclear.study.feed_days import days_asked_for
from carbonclear.study.run import Run
from carbonclear.warehouse import feeds
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.studies import Block

DATA_DOCS = "data-docs"


@contextmanager
def recording_feeds(warehouse: Warehouse, run: Run, pending: Sequence[Block]) -> Iterator[None]:
    """Around the loading of the pending days."""
    study, calendar = run.request.study, run.record.calendar
    if calendar is None:
        yield
        return
    before = feeds.totals_before(warehouse, study, [] if run.request.replace else pending)
    yield
    feeds.record_revisions(warehouse, study, run.record.run_id, before, calendar)
    feeds.record_files(warehouse, study, run.record.run_id, calendar)
    feeds.record_days(warehouse, study, calendar)
    # A value that arrives late may equal the one that was filled in, and change no result.
    feeds.record_filled(warehouse, study, calendar, days_asked_for(run.request, calendar))


def quality_page(warehouse: Warehouse, run: Run, *, has_data_docs: bool = True) -> str | None:
    """The quality report with the calendar and the history, if the study has feeds."""
    study = run.request.study
    if not (sections := feed_sections(warehouse, study, run.request.scenario.currency)):
        return None
    link = f"{DATA_DOCS}/index.html" if has_data_docs else None
    return render_quality_report(study, run.record.findings, link, sections)


def write_quality_page(run: Run, page: str | None) -> None:
    if page:
        write_text(run.reports_folder / QUALITY_PAGE, page)
