"""The statements in `sql/`, put together as `sql/README.md` describes."""

import hashlib
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from pathlib import Path

from carbonclear import sql
from carbonclear.declarations import columns_in

SQL_FOLDER = Path(sql.__file__).parent
SCHEMAS = ("meta", "inputs", "results", "ledger", "analytics", "residuals", "checks")
_UNION = "\nUNION ALL BY NAME\n"


@dataclass(frozen=True)
class Definition:
    """One table or view. Its comment is the header of its file."""

    name: str
    statement: str

    @property
    def kind(self) -> str:
        return "TABLE" if "CREATE TABLE" in self.statement else "VIEW"

    @cached_property
    def reads(self) -> list[str]:
        return re.findall(rf"(?:FROM|JOIN) ((?:{'|'.join(SCHEMAS)})\.\w+)", self.statement)

    @property
    def comment(self) -> str:
        header = self.statement.partition("CREATE ")[0]
        return " ".join(line.removeprefix("--").strip() for line in header.splitlines())


@cache
def definitions(without: frozenset[str] = frozenset()) -> list[Definition]:
    """All tables and views, each after those it reads.

    Args:
        without: Components whose ledger entries and checks to leave out.
    """
    statements = dict(_files(SQL_FOLDER))
    for component in components():
        for name, text in _files(SQL_FOLDER / "components" / component):
            if component in without and name.startswith(("ledger.", "residuals.")):
                continue
            if name.startswith("ledger.") != (name in statements):
                raise ValueError(f"{component} cannot add {name}. See {SQL_FOLDER / 'README.md'}.")
            if name.startswith("ledger."):
                so_far, entries = (part.rstrip("; \n") for part in (statements[name], text))
                text = f"{so_far}{_UNION}(\n{entries}\n)"
            statements[name] = text
    checks = sorted(n.removeprefix("residuals.") for n in statements if n.startswith("residuals."))
    for name, comment, query in _check_views(checks):
        statements[name] = f"-- {comment}\nCREATE VIEW {name} AS\n{query}"
    by_name = {name: Definition(name, statement) for name, statement in statements.items()}
    reads = {name: definition.reads for name, definition in by_name.items()}
    return [by_name[name] for name in TopologicalSorter(reads).static_order()]


def components() -> list[str]:
    return sorted(path.name for path in (SQL_FOLDER / "components").glob("*/"))


def idle_components(tables_with_rows: set[str]) -> frozenset[str]:
    """The components that are named after tables, none of which has rows."""
    tables = {d.name for d in definitions() if d.kind == "TABLE"}
    own = {name: tables & {f"inputs.{name}", f"results.{name}"} for name in components()}
    return frozenset(name for name in own if own[name] and not own[name] & tables_with_rows)


def _files(folder: Path) -> Iterator[tuple[str, str]]:
    for schema in SCHEMAS:
        for path in sorted((folder / schema).glob("*.sql")):
            yield f"{schema}.{path.stem}", path.read_text(encoding="utf-8")


def _check_views(checks: list[str]) -> Iterator[tuple[str, str, str]]:
    """The name, comment and query of each view that follows from the views in `residuals`."""
    yield "checks.names", "One row a check.", f"SELECT unnest({checks}) AS check_name"
    yield (
        "residuals.all_checks",
        "The rows of every view in this schema, under the name of their check.",
        _UNION.join(f"SELECT '{name}' AS check_name, * FROM residuals.{name}" for name in checks),
    )
    for name in checks:
        yield (
            f"checks.{name}",
            f"The rows of `residuals.{name}` that exceed their tolerance. Empty when all is well.",
            f"SELECT * FROM residuals.{name} WHERE (error <= tolerance) IS NOT TRUE",
        )


def needed_for(names: Iterable[str], without: frozenset[str] = frozenset()) -> list[Definition]:
    """These tables and views with all that they read, in the order of `definitions`."""
    needed = set(names)
    for definition in reversed(definitions(without)):
        if definition.name in needed:
            needed.update(definition.reads)
    return [definition for definition in definitions(without) if definition.name in needed]


@cache
def columns_of(table: str) -> dict[str, str]:
    """The type of each column of one of our tables."""
    (statement,) = (d.statement for d in definitions() if d.name == table)
    return {column.name: column.sql_type for column in columns_in(statement)}


def tables_with(column: str) -> list[str]:
    """Our own tables that have this column. Tables that users added are not ours to change."""
    return [d.name for d in definitions() if d.kind == "TABLE" and column in columns_of(d.name)]


@cache
def glossary() -> dict[str, str]:
    """Column comments by column name, or by schema.table.column."""
    paths = sorted((SQL_FOLDER / "columns").glob("*.toml"))
    return tomllib.loads("\n".join(path.read_text(encoding="utf-8") for path in paths))


def column_comment(owner: str, column: str) -> str:
    """A column's comment stands beside its declaration, or else in the glossary.

    A view's column that is in neither has the comment of that name in a table that the view reads.
    """
    return (
        _declared_comments().get((owner, column))
        or glossary().get(f"{owner}.{column}")
        or glossary().get(column)
        or _inherited_comment(owner, column)
    )


@cache
def _declared_comments() -> dict[tuple[str, str], str]:
    tables = [definition for definition in definitions() if definition.kind == "TABLE"]
    return {(t.name, c.name): c.comment for t in tables for c in columns_in(t.statement)}


def _inherited_comment(view: str, column: str) -> str:
    """Nearer tables come first, because two tables may mean different things by one name."""
    reads = {definition.name: definition.reads for definition in definitions()}
    sources = reads[view]
    while sources:
        for source in sources:
            if comment := _declared_comments().get((source, column)):
                return comment
        sources = list(dict.fromkeys(name for source in sources for name in reads[source]))
    return ""


@cache
def definitions_sha256() -> str:
    texts = [definition.statement for definition in definitions()]
    return hashlib.sha256(repr([texts, glossary()]).encode()).hexdigest()


def migrations() -> list[tuple[int, str]]:
    """Each migration's statement, in order, with the format version that it leads to."""
    paths = sorted((SQL_FOLDER / "migrations").glob("*.sql"))
    return [(int(path.name.partition("_")[0]), path.read_text(encoding="utf-8")) for path in paths]
