"""Why a study can be trusted, and how to make it again: checks, settings, versions and files."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from carbonclear.currency import Verbatim
from carbonclear.files import QUALITY_PAGE
from carbonclear.reporting.page import Badge, Folded, Link, Part, Section, Table
from carbonclear.reporting.study.audit import audit_parts
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import counted, number
from carbonclear.warehouse.checks import Verdict, recorded_verdicts

_RUNS_SHOWN = 10


def checks_section(study: StoredStudy) -> Section | None:
    verdicts = recorded_verdicts(study.warehouse, study.name)
    if not any(verdict.rows_checked for verdict in verdicts):
        return None
    comments = study.warehouse.rows(
        "SELECT view_name, comment FROM duckdb_views() "
        "WHERE database_name = 'warehouse' AND schema_name = 'residuals'"
    )
    # A view's comment opens with the property, and goes on to its grain.
    statements = {row["view_name"]: (row["comment"] or "").split(". ")[0] for row in comments}
    table = Table.of(
        [
            {
                "Check": verdict.check_name,
                "Result": _result(verdict),
                "What must hold": statements.get(verdict.check_name, "").removesuffix("."),
                "Rows": number(verdict.rows_checked),
                "Worst error": f"{verdict.worst_error:.1e}" if verdict.worst_error else "0",
            }
            for verdict in verdicts
            if verdict.rows_checked
        ],
        "Errors are in MW, $/MWh, $/h or t. Each check is a view in the schema 'checks' that lists "
        "offending rows; 'carbonclear check' evaluates them again.",
    )
    parts: list[Part] = [
        "The market's properties were tested in SQL on these very rows, as they were cleared.",
        table,
    ]
    return Section("Checks", [*parts, *audit_parts(study)])


def assumptions_section(study: StoredStudy) -> Section | None:
    rows = study.rows("FROM inputs.assumptions WHERE study = $study ORDER BY position")
    cells = [[Verbatim(row[name]) for name in ("subject", "statement", "source")] for row in rows]
    table = Table(["Subject", "Assumption", "Source"], cells)
    return Section("Assumptions", [table]) if rows else None


def settings_section(study: StoredStudy) -> Section:
    runs = study.rows("FROM meta.runs WHERE study = $study ORDER BY started_at DESC")
    files = study.rows("FROM meta.input_hashes WHERE study = $study AND kind = 'file'")
    # The software that matters is that which solved, not that of a later run with nothing to do.
    solving = next((run for run in runs if run["intervals_loaded"]), runs[0] if runs else None)
    versions = json.loads(solving["versions"]) if solving else {}
    parts: list[Part] = [
        Table(["Setting", "Value"], list(_settings(study.settings))),
        "Made with " + ", ".join(f"{name} {version}" for name, version in versions.items()) + ".",
        Folded("Latest runs", [Table.of([_run(run) for run in runs[:_RUNS_SHOWN]])]),
        Folded(
            "Input files", [Table(["File", "SHA-256"], [[f["name"], f["sha256"]] for f in files])]
        ),
        Link("Data-quality report", QUALITY_PAGE),
    ]
    return Section("Settings and versions", parts)


def _result(verdict: Verdict) -> Badge:
    if verdict.violations:
        return Badge(counted(verdict.violations, "violation"), "bad")
    return Badge("holds", "good")


def _settings(sections: Mapping[str, Any]) -> Iterator[list[str]]:
    for section, values in sections.items():
        if isinstance(values, str):
            yield [section, values]
            continue
        for key, value in values.items():
            if value not in (None, {}):
                text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
                yield [f"{section}.{key}", Verbatim(text)]


def _run(run: Mapping[str, Any]) -> dict[str, str]:
    return {
        "Started (UTC)": f"{run['started_at']:%Y-%m-%d %H:%M:%S}",
        "Status": run["status"],
        "Solver": run["solver"] or "",
        "Intervals added": number(run["intervals_loaded"]),
        "Run": run["run_id"],
    }
