"""The data-quality page: what was expected of each file, and the rows that fall short."""

from collections.abc import Sequence

from carbonclear.findings import COLUMNS_READ, COLUMNS_UNUSED, Finding
from carbonclear.reporting.page import (
    Badge,
    Heading,
    Link,
    Note,
    Part,
    Row,
    Section,
    Table,
    Tile,
    Tone,
    render_page,
)
from carbonclear.reporting.words import counted, number
from carbonclear.sources.feeds.state import stops_the_run

_HELD_BACK = "A feed has bad or late files. The days that do not need them are fit to clear."


def render_quality_report(
    study: str, findings: list[Finding], data_docs_link: str | None, feeds: Sequence[Section] = ()
) -> str:
    notes = [f for f in findings if f.severity == "note"]
    findings = [f for f in findings if f.severity != "note"]
    errors = [f for f in findings if not f.passed and f.severity == "error"]
    warnings = [f for f in findings if not f.passed and f.severity == "warning"]
    holds_back = bool(errors) and not any(map(stops_the_run, errors))
    effect = "The other days go on" if holds_back else "An error stops the run"
    tiles = [
        Tile("Passed", number(sum(f.passed for f in findings)), f"of {len(findings):,}"),
        Tile("Errors", number(len(errors)), effect),
        Tile("Warnings", number(len(warnings)), "The run goes on"),
    ]
    opening: list[Part] = [Row(tiles)]
    if data_docs_link:
        opening.append(Link("Open Great Expectations' Data Docs", data_docs_link))
    return render_page(
        "Data quality",
        study,
        _HELD_BACK if holds_back else _headline(len(errors), len(warnings)),
        opening,
        [
            _failures("Errors", errors, "bad"),
            *feeds,
            _failures("Warnings", warnings, "warning"),
            _failures(
                "Known conventions of the built-in data", [f for f in notes if f.samples], "plain"
            ),
            _columns(notes),
            _all_expectations(findings),
        ],
    )


def _headline(errors: int, warnings: int) -> str:
    if errors:
        return f"The data cannot be cleared: it has {counted(errors, 'error')}."
    if warnings:
        return f"The data is fit to clear, with {counted(warnings, 'warning')}."
    return "The data is fit to clear."


def _failures(title: str, findings: list[Finding], tone: Tone) -> Section | None:
    parts: list[Part] = []
    for finding in findings:
        column = "" if finding.column is None else f", column '{finding.column}'"
        samples = [
            [finding.file, "–" if row.line is None else str(row.line), row.value]
            for row in finding.samples
        ]
        more = finding.offending_rows > len(samples)
        statement = finding.outcome or f"Expected {finding.expectation}"
        parts += [
            Heading(finding.file + column),
            Note(f"{_capitalised(statement)}.\n{finding.advice}".strip(), tone),
            Table(
                ["File", "Line", "Found"],
                samples,
                f"The first {len(samples)} of {finding.offending_rows:,} rows." if more else "",
            ),
        ]
    return Section(title, parts) if parts else None


def _capitalised(statement: str) -> str:
    """A setting such as window_days keeps its spelling."""
    is_word = statement.split()[0].isalpha()
    return statement[0].upper() + statement[1:] if is_word else statement


def _columns(notes: list[Finding]) -> Section | None:
    def listed(file: str, what: str) -> str:
        own = (f.advice for f in notes if (f.file, f.expectation) == (file, what) and f.advice)
        return ", ".join(dict.fromkeys(own))

    files = dict.fromkeys(f.file for f in notes if f.expectation == COLUMNS_READ)
    rows = [[file, listed(file, COLUMNS_READ), listed(file, COLUMNS_UNUSED)] for file in files]
    return Section("Columns", [Table(["File", "Read", "Not used"], rows)]) if rows else None


def _all_expectations(findings: list[Finding]) -> Section:
    parts: list[Part] = []
    for file in dict.fromkeys(finding.file for finding in findings):
        rows: list[list[str | Badge]] = [
            [_result(f), f.column or "", f.expectation, "" if f.passed else f"{f.offending_rows:,}"]
            for f in findings
            if f.file == file
        ]
        parts += [Heading(file), Table(["Result", "Column", "Expected", "Offending rows"], rows)]
    return Section("Every expectation", parts)


def _result(finding: Finding) -> Badge:
    if finding.passed:
        return Badge("passed", "good")
    return Badge(finding.severity, "bad" if finding.severity == "error" else "warning")
