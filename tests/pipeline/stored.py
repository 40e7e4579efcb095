"""Look at a warehouse, and edit its sources, without the product's code."""

import duckdb


def contents(warehouse, study):
    """A count and a hash of the study's rows in each table of inputs and results."""
    with duckdb.connect(warehouse, read_only=True) as connection:
        tables = connection.execute(
            "SELECT schema_name || '.' || table_name FROM duckdb_columns() "
            "WHERE schema_name IN ('inputs', 'results') AND column_name = 'study'"
        ).fetchall()
        return {
            table: connection.execute(
                f"SELECT count(*), sum(hash(t)) FROM {table} t WHERE study = ?", [study]
            ).fetchone()
            for (table,) in tables
        }


def totals(warehouse, study):
    """Every interval's totals as one flat list of numbers."""
    with duckdb.connect(warehouse, read_only=True) as connection:
        rows = connection.execute(
            "SELECT epoch(interval_start), emissions_t, generation_cost_usd, generation_mwh, "
            "welfare_usd FROM analytics.interval_totals WHERE study = ? ORDER BY market, 1",
            [study],
        ).fetchall()
    return [value for row in rows for value in row]


def change(warehouse, statement):
    with duckdb.connect(warehouse) as connection:
        (changed,) = connection.execute(statement).fetchone()
    assert changed > 0, "the statement touched no row"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def set_hour(path, day, period, value):
    """Replace one value of a March 2021 series of the small grid. None drops its row."""
    prefix = f"2021,3,{day},{period},"
    (line,) = [line for line in path.read_text().splitlines(True) if line.startswith(prefix)]
    edit(path, line, "" if value is None else f"{prefix}{value}\n")
