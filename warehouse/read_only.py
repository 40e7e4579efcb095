"""Keep a user's SQL from changing any file. A read-only warehouse alone does not."""

import re

import duckdb

from carbonclear.errors import InputError
from carbonclear.warehouse.connection import Warehouse

# With every file attached read-only, these can change only what is in memory.
_HARMLESS = {
    *("SELECT", "CREATE", "DROP", "ALTER", "INSERT", "UPDATE", "DELETE", "MERGE_INTO", "ANALYZE"),
    *("SET", "VARIABLE_SET", "PRAGMA", "CALL", "TRANSACTION", "DETACH", "EXECUTE", "MULTI"),
}
_WRITES = re.compile(
    r"\bpersistent secret\b|^drop secret\b|\benable_(logging|profiling)\W* \("
    r"|^(set|reset|pragma) (\w+ )?\W*\w*(output|path|directory|(logging|secret|autoinstall)\w*)\b"
)
_WRAPPER = re.compile(r"^(explain( analy[sz]e| \([^()]*\))*( verbose)?|prepare \S+ as) ")


def refuse_writing(warehouse: Warehouse, query: str) -> None:
    for statement in warehouse.connection.extract_statements(query):
        if not _only_reads(_kind(statement), _words(statement.query)):
            raise InputError(
                "Queries are read-only, and this could change a file: "
                f"{statement.query.strip()[:200]}\n"
                "Write rows with --output, and ATTACH other databases with (READ_ONLY). "
                "Install extensions with DuckDB's own client."
            )


def _kind(statement: duckdb.Statement) -> str:
    try:
        return statement.type.name
    except ValueError:  # DuckDB's Python client has no name for UPDATE EXTENSIONS, among others
        return "UNKNOWN"


def _only_reads(kind: str, words: str) -> bool:
    if kind in ("EXPLAIN", "PREPARE"):
        inner = _WRAPPER.sub("", words)
        return re.match(r"(select|from|with|values|pivot|unpivot|\()", inner) is not None and (
            _only_reads("SELECT", inner)
        )
    if kind == "LOAD":  # DuckDB gives this kind to INSTALL too
        return words.startswith("load ")
    if kind == "ATTACH":
        return re.search(r"[(,] read_only( true)? [,)]| ':memory:'", words) is not None
    return kind in _HARMLESS and not _WRITES.search(words)


def _words(statement: str) -> str:
    """Its tokens in lower case with a space between them, without comments and strings."""
    data, words = statement.encode(), []
    tokens = duckdb.tokenize(statement)
    for (start, kind), (end, _) in zip(tokens, [*tokens[1:], (len(data), None)], strict=False):
        text = data[start:end].decode(errors="replace").lower()
        if kind == duckdb.token_type.string_const:
            words.append("':memory:'" if text.startswith("':memory:'") else "''")
        elif kind != duckdb.token_type.comment:
            words += re.findall(r"\w+|\S", re.split(r"--|/\*", text)[0])
    return " ".join(words)
