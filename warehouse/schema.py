"""Create the schema in a new file, or bring an older file up to date."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from carbonclear.declarations import DeclaredColumn, columns_in
from carbonclear.errors import InputError
from carbonclear.warehouse.connection import Warehouse, connect, quoted
from carbonclear.warehouse.definitions import (
    SCHEMAS,
    column_comment,
    definitions,
    definitions_sha256,
    migrations,
)

_CREATE_IF_NEW = "CREATE TABLE IF NOT EXISTS"


def current_version() -> int:
    return max((version for version, _ in migrations()), default=1)


def stored_version(warehouse: Warehouse, path: Path) -> int | None:
    """The file's format version, or None if it has no warehouse in it yet."""
    tables = warehouse.rows(
        """
        SELECT schema_name || '.' || table_name AS name
        FROM duckdb_tables()
        WHERE database_name = 'warehouse' AND list_contains($schemas, schema_name)
        """,
        schemas=list(SCHEMAS),
    )
    if not tables:
        return None
    if {"name": "meta.schema_version"} not in tables:
        raise InputError(
            f"{path} is another program's database: it has the table {tables[0]['name']} but no "
            "meta.schema_version. Name another file with --warehouse."
        )
    version: int = warehouse.rows("SELECT version FROM meta.schema_version")[0]["version"]
    if version > current_version():
        raise InputError(
            f"{path} has format {version}, and this carbonclear knows formats up to "
            f"{current_version()}. Upgrade carbonclear."
        )
    return version


def is_current(warehouse: Warehouse) -> bool:
    """Whether the file has this release's tables, views and comments."""
    installed = warehouse.rows("SELECT version, views_sha256 FROM meta.schema_version")
    return installed == [{"version": current_version(), "views_sha256": definitions_sha256()}]


def upgrade(warehouse: Warehouse, path: Path) -> None:
    """New tables and columns are added, and views are replaced. Other changes are migrations."""
    version = stored_version(warehouse, path)
    if version is not None and is_current(warehouse):
        return
    warehouse.execute("BEGIN")
    for leads_to, statement in migrations():
        if version is not None and leads_to > version:
            warehouse.execute(statement)
    create_tables(warehouse, SCHEMAS)
    _add_new_columns(warehouse)
    for definition in definitions():
        if definition.kind == "VIEW":
            warehouse.execute(definition.statement.replace("CREATE", "CREATE OR REPLACE", 1))
    _comment(warehouse)
    warehouse.execute("DELETE FROM meta.schema_version")
    warehouse.execute(
        "INSERT INTO meta.schema_version VALUES ($version, $views)",
        version=current_version(),
        views=definitions_sha256(),
    )
    warehouse.execute("COMMIT")


def create_tables(warehouse: Warehouse, schemas: tuple[str, ...]) -> None:
    for schema in schemas:
        warehouse.execute(f"CREATE SCHEMA IF NOT EXISTS {schema}")
    for definition in definitions():
        if definition.kind == "TABLE" and definition.name.partition(".")[0] in schemas:
            warehouse.execute(definition.statement.replace("CREATE TABLE", _CREATE_IF_NEW, 1))


@contextmanager
def open_for_reading(path: Path, wait_seconds: float | None = None) -> Iterator[Warehouse]:
    """Open an existing warehouse read-only."""
    missing = InputError(
        f"There is no warehouse at {path}. Make one with 'carbonclear run', "
        "or name another with --warehouse."
    )
    if not path.is_file():
        raise missing
    with connect(path, read_only=True, wait_seconds=wait_seconds) as warehouse:
        if stored_version(warehouse, path) is None:
            raise missing
        yield warehouse


def _declared_columns() -> dict[tuple[str, str], DeclaredColumn]:
    tables = [definition for definition in definitions() if definition.kind == "TABLE"]
    return {(t.name, column.name): column for t in tables for column in columns_in(t.statement)}


def _stored_columns(warehouse: Warehouse) -> list[tuple[str, str]]:
    """Each column of a table or view, after the name of that."""
    columns = warehouse.rows(
        """
        SELECT schema_name || '.' || table_name AS owner, column_name AS name
        FROM duckdb_columns()
        WHERE database_name = 'warehouse'
        """
    )
    return [(column["owner"], column["name"]) for column in columns]


def _add_new_columns(warehouse: Warehouse) -> None:
    """Stored rows get the column's default."""
    stored = set(_stored_columns(warehouse))
    for (table, name), column in _declared_columns().items():
        if (table, name) not in stored:
            # As a constant of the column's type, the default fills the rows without an UPDATE,
            # after which DuckDB would refuse NOT NULL in the same transaction.
            default = "NULL" if column.default is None else quoted(str(column.default))
            warehouse.execute(
                f'ALTER TABLE {table} ADD "{name}" {column.sql_type} DEFAULT {default}'
            )
            if column.not_null:
                warehouse.execute(f'ALTER TABLE {table} ALTER "{name}" SET NOT NULL')


def _comment(warehouse: Warehouse) -> None:
    ours = {definition.name: definition for definition in definitions()}
    statements = [f"COMMENT ON {d.kind} {d.name} IS {quoted(d.comment)}" for d in ours.values()]
    for owner, name in _stored_columns(warehouse):
        if owner in ours and (comment := column_comment(owner, name)):
            statements.append(f'COMMENT ON COLUMN {owner}."{name}" IS {quoted(comment)}')
    warehouse.execute(";".join(statements))
