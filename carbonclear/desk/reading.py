"""Read a warehouse. Each call opens and closes it, so nothing here can block a run."""

import difflib
import html
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from carbonclear.errors import InputError
from carbonclear.files import DEFAULT_WAREHOUSE, STUDY_PAGE, reports_folder

if TYPE_CHECKING:
    import altair as alt
    import polars as pl


def warehouse_path(warehouse: str | Path | None) -> Path:
    named = warehouse or os.environ.get("CARBONCLEAR_WAREHOUSE") or DEFAULT_WAREHOUSE
    return Path(named).expanduser().absolute()


def open(warehouse: str | Path | None = None) -> "Results":
    """The studies in a warehouse, by default the one that the commands use."""
    results = Results(warehouse_path(warehouse))
    results.sql("SELECT 1")  # refuses a file that is no warehouse
    return results


@dataclass(frozen=True)
class Results:
    warehouse: Path

    def sql(self, query: str, **parameters: object) -> "pl.DataFrame":
        """A read-only query, in which `$name` takes the value of a keyword."""
        return _query(self.warehouse, query, parameters, {})

    def studies(self) -> "pl.DataFrame":
        return self.sql("FROM analytics.studies ORDER BY study")

    def study(self, name: str | None = None) -> "Study":
        """By default the one that ran last."""
        from carbonclear.warehouse.schema import open_for_reading
        from carbonclear.warehouse.studies import choose_study

        with open_for_reading(self.warehouse) as opened:
            return Study(self.warehouse, choose_study(opened, name))

    def _repr_html_(self) -> str:
        return self.studies()._repr_html_()


@dataclass(frozen=True)
class Study:
    """A stored study. `warnings` are those of the call that returned it."""

    warehouse: Path
    name: str
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def report(self) -> Path:
        return reports_folder(self.warehouse, self.name) / STUDY_PAGE

    def frame(self, view: str) -> "pl.DataFrame":
        """This study's rows of a view of `analytics`, or of any other given with its schema."""
        from carbonclear.warehouse.draft import open_up_to_date

        with open_up_to_date(self.warehouse) as opened:
            rows = opened.rows(
                "SELECT schema_name || '.' || table_name AS name FROM duckdb_columns() "
                "WHERE column_name = 'study' AND regexp_full_match(schema_name || table_name, "
                "'\\w+')"
            )
            names, name = (
                [row["name"] for row in rows],
                view if "." in view else f"analytics.{view}",
            )
            if name not in names:
                near = "', '".join(difflib.get_close_matches(name, names, n=3, cutoff=0))
                raise InputError(f"No view by study is named '{view}'. Nearest are '{near}'.")
            return opened.frame(f"FROM {name} WHERE study = $study ORDER BY ALL", study=self.name)

    def sql(self, query: str, **parameters: object) -> "pl.DataFrame":
        """A read-only query, in which `$study` is this study."""
        return _query(self.warehouse, query, parameters, {"study": self.name})

    def charts(self) -> "dict[str, alt.TopLevelMixin]":
        """The report's charts by their titles."""
        import altair as alt

        from carbonclear.reporting.page import figures_in, with_currency
        from carbonclear.reporting.study.page import result_sections
        from carbonclear.reporting.study.stored import StoredStudy
        from carbonclear.warehouse.draft import open_up_to_date

        with open_up_to_date(self.warehouse) as opened:
            stored = StoredStudy(opened, self.name)
            sections = with_currency(result_sections(stored), stored.currency)
        charts: dict[str, alt.TopLevelMixin] = {}
        for section in filter(None, sections):
            for figure in figures_in(section.parts):
                # Only the drawing is validated, since the rows would take seconds.
                spec = figure.spec | {"width": 560, "title": figure.title}
                rows = spec.pop("datasets")
                title = figure.title + (f" ({section.title})" if figure.title in charts else "")
                charts[title] = alt.Chart.from_dict(spec)
                charts[title].datasets = rows
        return charts

    def headline(self) -> str:
        from carbonclear.reporting.study.headline import headline
        from carbonclear.reporting.study.stored import StoredStudy
        from carbonclear.warehouse.draft import open_up_to_date

        with open_up_to_date(self.warehouse) as opened:
            return headline(StoredStudy(opened, self.name))

    def _repr_html_(self) -> str:
        averages = self.frame("yearly_averages").select(
            "year",
            "market",
            "^emissions_.*$",
            "^generation_.*_per_h$",
            "welfare_before_carbon_usd_per_h",
        )
        averages = averages.with_columns(c.round(2) for c in averages if c.dtype.is_float())
        title = f"<p><b>{html.escape(self.name)}</b>: {html.escape(self.headline())}</p>"
        return title + averages._repr_html_()


def _query(
    warehouse: Path, query: str, parameters: dict[str, object], defaults: dict[str, object]
) -> "pl.DataFrame":
    """DuckDB refuses a parameter that the query lacks, so only defaults that it uses are given."""
    from carbonclear.warehouse.export import answering, parameter_names
    from carbonclear.warehouse.frames import as_frame
    from carbonclear.warehouse.schema import open_for_reading

    with open_for_reading(warehouse) as opened:
        used = {name: defaults[name] for name in parameter_names(opened, query) & defaults.keys()}
        with answering(opened, query, **used | parameters) as rows:
            return as_frame(rows)
