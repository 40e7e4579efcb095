"""Write data-dictionary.md from the comments in a new warehouse: `make dictionary`."""

from pathlib import Path

from carbonclear.warehouse.connection import connect
from carbonclear.warehouse.definitions import SCHEMAS
from carbonclear.warehouse.schema import upgrade

PAGE = Path(__file__).with_name("data-dictionary.md")
INTRODUCTION = """\
# Data dictionary

`make dictionary` writes this page from the warehouse's own comments. A column name means the same
everywhere, unless [Columns](#columns) lists it under a table too.

| schema | holds |
|---|---|
| `meta` | studies, runs, input hashes, timings, quality results, audits and recorded checks |
| `inputs` | the grid, series and bids as they were cleared |
| `results` | dispatch, prices, flows and the assignment |
| `ledger` | the entries of power, carbon and money that the checks and settlements add up |
| `analytics` | views for people |
| `residuals` | for each check, every row that it tests, with its error and tolerance |
| `checks` | for each check, the rows of its `residuals` view that fail |
"""


def dictionary() -> str:
    with connect(None, read_only=False) as warehouse:
        upgrade(warehouse, Path())
        objects = warehouse.rows(
            """
            SELECT schema_name, table_name, any_value(described.comment) AS comment,
                list(column_name ORDER BY column_index) AS columns
            FROM duckdb_columns()
            JOIN (
                SELECT table_oid, comment FROM duckdb_tables()
                UNION ALL SELECT view_oid, comment FROM duckdb_views()
            ) AS described USING (table_oid)
            WHERE database_name = 'warehouse'
            GROUP BY ALL ORDER BY table_name
            """
        )
        columns = warehouse.rows(
            """
            SELECT column_name, comment, min(schema_name || '.' || table_name) AS owner,
                row_number() OVER (PARTITION BY column_name ORDER BY count(*) DESC, owner) AS rank
            FROM duckdb_columns()
            WHERE database_name = 'warehouse'
            GROUP BY column_name, comment ORDER BY column_name, rank
            """
        )
    lines = [INTRODUCTION]
    for schema in SCHEMAS:
        lines += [f"## {schema}\n", "| name | grain | columns |", "|---|---|---|"]
        lines += [
            f"| `{row['table_name']}` | {row['comment']} | {', '.join(row['columns'])} |"
            for row in objects
            if row["schema_name"] == schema
        ]
        lines.append("")
    lines += ["## Columns\n", "| column | meaning |", "|---|---|"]
    for row in columns:
        where = f" in `{row['owner']}`" if row["rank"] > 1 else ""
        lines.append(f"| `{row['column_name']}`{where} | {row['comment']} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(dictionary(), encoding="utf-8")
