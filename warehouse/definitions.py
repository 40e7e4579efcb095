"""The statements in `sql/`, with the comments that describe them."""

import hashlib
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

from carbonclear import sql

SQL_FOLDER = Path(sql.__file__).parent
SCHEMAS = ("meta", "inputs", "results", "analytics", "residuals", "checks")


@dataclass(frozen=True)
class Definition:
    """One table or view. Its comment is the header of its file."""

    name: str
    statement: str

    @property
    def kind(self) -> str:
        return "TABLE" if "CREATE TABLE" in self.statement else "VIEW"

    @property
    def reads(self) -> list[str]:
        return re.findall(rf"(?:FROM|JOIN) ((?:{'|'.join(SCHEMAS)})\.\w+)", self.statement)

    @property
    def comment(self) -> str:
        header = self.statement.partition("CREATE ")[0]
        return " ".join(line.removeprefix("--").strip() for line in header.splitlines())


@cache
def definitions() -> list[Definition]:
    """All tables and views, each after those it reads."""
    by_name = {
        (name := f"{schema}.{path.stem}"): Definition(name, path.read_text(encoding="utf-8"))
        for schema in SCHEMAS
        for path in sorted((SQL_FOLDER / schema).glob("*.sql"))
    }
    reads = {name: definition.reads for name, definition in by_name.items()}
    return [by_name[name] for name in TopologicalSorter(reads).static_order()]


def needed_for(names: Iterable[str]) -> list[Definition]:
    """These tables and views with all that they read, in the order of `definitions`."""
    needed = set(names)
    for definition in reversed(definitions()):
        if definition.name in needed:
            needed.update(definition.reads)
    return [definition for definition in definitions() if definition.name in needed]


def columns_of(table: str) -> dict[str, str]:
    """The type of each column of one of our tables."""
    (statement,) = (d.statement for d in definitions() if d.name == table)
    return dict(re.findall(r"^ +(\w+) ([A-Z\[\]]+)", statement, re.MULTILINE))


def tables_with(column: str) -> list[str]:
    """Our own tables that have this column. Tables that users added are not ours to change."""
    declared = re.compile(rf"^ +{column} ", re.MULTILINE)
    return [d.name for d in definitions() if d.kind == "TABLE" and declared.search(d.statement)]


@cache
def glossary() -> dict[str, str]:
    """Column comments by column name, or by schema.table.column."""
    paths = sorted((SQL_FOLDER / "columns").glob("*.toml"))
    return tomllib.loads("\n".join(path.read_text(encoding="utf-8") for path in paths))


@cache
def definitions_sha256() -> str:
    texts = [definition.statement for definition in definitions()]
    return hashlib.sha256(repr([texts, glossary()]).encode()).hexdigest()


def migrations() -> list[tuple[int, str]]:
    """Each migration's statement, in order, with the format version that it leads to."""
    paths = sorted((SQL_FOLDER / "migrations").glob("*.sql"))
    return [(int(path.name.partition("_")[0]), path.read_text(encoding="utf-8")) for path in paths]
