"""A component that only adds files reaches every balance, check and settlement."""

import shutil

import pytest

from carbonclear.warehouse import definitions as module
from carbonclear.warehouse.connection import connect
from carbonclear.warehouse.definitions import SCHEMAS, components, definitions, idle_components

IN_EACH_INTERVAL = "SELECT study, market, interval_start, {} FROM results.intervals"
PAID = "{} AS {}_id, {} AS side_payment_usd_per_h, true AS counts_in_uplift"


@pytest.fixture
def add(tmp_path, monkeypatch):
    """Give a new component some files, in a copy of `sql/`."""
    folder = shutil.copytree(module.SQL_FOLDER, tmp_path / "sql")
    monkeypatch.setattr(module, "SQL_FOLDER", folder)

    def add(name, text):
        path = folder / "components" / "new" / f"{name}.sql"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        definitions.cache_clear()

    yield add
    definitions.cache_clear()


def with_new_views(path, *queries):
    with connect(path, read_only=False) as warehouse:
        for view in (d for d in definitions() if d.kind == "VIEW"):
            warehouse.execute(view.statement.replace("CREATE", "CREATE OR REPLACE", 1))
        return [warehouse.connection.sql(query).fetchall() for query in queries]


def ledger_columns(without):
    with connect(None, read_only=False) as warehouse:
        for schema in SCHEMAS:
            warehouse.execute(f"CREATE SCHEMA {schema}")
        for definition in module.needed_for(
            [d.name for d in definitions() if d.name.startswith("ledger.")], without
        ):
            warehouse.execute(definition.statement)
        return warehouse.rows(
            "SELECT table_name, column_name, data_type FROM duckdb_columns() "
            "WHERE schema_name = 'ledger' ORDER BY ALL"
        )


def test_entries_have_only_the_columns_that_the_ledger_declares():
    """A misspelt alias would otherwise become a new column, which no sum reads."""
    assert ledger_columns(frozenset()) == ledger_columns(frozenset(components()))


@pytest.mark.parametrize(
    ("view", "columns", "check"),
    [
        ("power", "'1' AS bus_id, 1 AS injection_mw", "feasibility"),
        ("money", "1 AS paid_in_usd_per_h", "budget_balance"),
        ("side_payments", PAID.format("'2'", "consumer", 1), "budget_balance"),
        ("side_payments", PAID.format("'5_WIND'", "generator", -1e6), "individual_rationality"),
        ("margins", "'5_WIND' AS generator_id, -999 AS margin_usd_per_mwh", "best_response"),
        ("totals", "1 AS penalty_usd_per_h", "stored_totals"),
        ("stored_rows", "'new' AS table_name, 1 AS row_count", "completeness"),
    ],
)
def test_an_entry_without_its_counterpart_fails_a_check(view, columns, check, add, warehouse):
    add(f"ledger/{view}", IN_EACH_INTERVAL.format(columns))
    assert with_new_views(warehouse, f"FROM checks.{check} LIMIT 1") != [[]]


def test_a_side_payment_reaches_both_parties(add, warehouse):
    queries = [
        f"SELECT avg({payment}), avg({surplus}) FROM analytics.{view} "
        f"WHERE participant_id = '{name}'"
        for name in ("3_GAS", "2")
        for view, payment, surplus in [
            ("settlement", "payment_usd", "surplus_usd"),
            ("participant_averages", "payment_usd_per_h", "surplus_usd_per_h"),
        ]
    ]
    before = with_new_views(warehouse, *queries)
    sides = [PAID.format("'3_GAS'", "generator", 7), PAID.format("'2'", "consumer", 7)]
    add("ledger/side_payments", " UNION ALL BY NAME ".join(map(IN_EACH_INTERVAL.format, sides)))
    *after, unbalanced = with_new_views(warehouse, *queries, "FROM checks.budget_balance")
    changes = [
        new - old
        for a, b in zip(after, before, strict=True)
        for new, old in zip(*a, *b, strict=True)
    ]
    assert changes == pytest.approx([7, 7, 7, 7, 7, -7, 7, -7])
    assert not unbalanced


@pytest.mark.parametrize(("counts", "uplift"), [("true", 7), ("false", 0)])
def test_uplift_makes_good_only_the_side_payments_that_count(counts, uplift, add, warehouse):
    """An idle generator earns nothing, so a charge of 7 $/h is all of its loss."""
    columns = f"generator_id, -7 AS side_payment_usd_per_h, {counts} AS counts_in_uplift"
    idle = "FROM results.generators WHERE dispatch_mw = 0"
    add("ledger/side_payments", f"SELECT study, market, interval_start, {columns} {idle}")
    assert with_new_views(
        warehouse,
        "SELECT DISTINCT surplus_usd, uplift_usd FROM analytics.settlement "
        "WHERE role = 'generator' AND energy_mwh = 0",
    ) == [[(-7, uplift)]]


def test_a_component_is_left_out_only_while_its_tables_are_empty(add):
    add("ledger/money", IN_EACH_INTERVAL.format("0 AS paid_in_usd_per_h"))
    idle = idle_components({"inputs.ramps", "results.storage"})
    assert "contracts" in idle and not idle & {"ramps", "storage", "new"}
    names = {definition.name for definition in definitions(idle)}
    assert "checks.storage_levels" in names and "checks.contract_money" not in names


def test_a_new_residual_is_a_check(add, warehouse):
    columns = "'none' AS rule, 'market' AS subject, 2 AS error, 1 AS tolerance"
    add("residuals/new", f"CREATE VIEW residuals.new AS {IN_EACH_INTERVAL.format(columns)};")
    assert with_new_views(
        warehouse,
        "SELECT count(*) FROM checks.new",
        "SELECT check_name, violations FROM checks.summary WHERE violations > 0",
    ) == [[(3 * 48,)], [("new", 3 * 48)]]


@pytest.mark.parametrize("name", ["ledger/powre", "residuals/feasibility"])
def test_an_unknown_ledger_or_a_taken_name_is_refused(name, add):
    add(name, "SELECT 1")
    with pytest.raises(ValueError, match="new cannot add"):
        definitions()
