"""Take the literal tables out of a MATPOWER case, without running any of its code."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from carbonclear.errors import InputError

# The fields that clearing depends on. Code that could change one of them is refused.
_TABLES = ("bus", "gen", "branch", "gencost", "dcline", "genfuel", "gentype", "bus_name")
_SCALARS = ("version", "baseMVA")

# A quote straight after a name or a bracket transposes; anywhere else it opens a string.
_STRING = r"""(?<![\w\])}.'])'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\""""
_CODE_OR_COMMENT = re.compile(rf"({_STRING})|(\.\.\.).*|[%#].*")
_PUNCTUATION = re.compile(rf"{_STRING}|[\[\](){{}};,]")
_CELL = re.compile(rf"{_STRING}|;|[^\s,;]+")
_ASSIGNMENT = re.compile(r"(\w+)\s*\.\s*(\w+)([\w.]*)\s*=(?!=)\s*(.*)", re.DOTALL)
_HARMLESS = re.compile(
    r"end|endfunction|define_constants|\[[\w\s,~]*\]\s*=\s*idx_\w+|(?P<variable>\w+)\s*=(?!=).*",
    re.DOTALL,
)

Row = tuple[int, list[str]]


@dataclass
class CaseText:
    """A case's values as written, each with its line."""

    tables: dict[str, list[Row]] = field(default_factory=dict)
    scalars: dict[str, tuple[int, str]] = field(default_factory=dict)
    other_fields: dict[str, int] = field(default_factory=dict)


def parse_case(text: str, file: str) -> CaseText:
    """Read the assignments to the case, and refuse code whose effect on them we would miss."""
    case, name = CaseText(), "mpc"
    for index, pieces in enumerate(_statements(text, file)):
        line, code = pieces[0][0], "\n".join(piece for _, piece in pieces).strip()
        assignment = _ASSIGNMENT.fullmatch(code)
        if index == 0 and (header := re.match(r"function\s+\[?\s*(\w+)\s*\]?\s*=", code)):
            name = header[1]
        elif index == 0 and re.match(r"function\s*\[", code):
            raise InputError(f"{file}: this is a version 1 case. Convert it with savecase.")
        elif code == "return":
            break
        elif assignment and assignment[1] == name:
            key, value = assignment[2], assignment[4]
            if key in _SCALARS and not assignment[3]:
                case.scalars[key] = (line, value.strip("'\""))
            elif key not in (*_TABLES, *_SCALARS):
                case.other_fields[key] = line
            elif not assignment[3] and _is_literal(value):
                case.tables[key] = _rows(pieces, key, file)
            else:
                raise _refusal(file, line, code)
        elif not (harmless := _HARMLESS.fullmatch(code)) or (
            harmless["variable"] == name and (case.tables or "struct" not in code)
        ):
            raise _refusal(file, line, code)
    return case


def _refusal(file: str, line: int, code: str) -> InputError:
    quoted = " ".join(code.split())[:160]
    return InputError(
        f"{file}, line {line}: this MATLAB code could change the data, and is never run:\n"
        f"  {quoted}\n"
        "  Write plain tables from MATLAB or Octave with savecase('plain.m', loadcase(...))."
    )


def _is_literal(value: str) -> bool:
    bare = re.sub(_STRING, "", value)
    return re.fullmatch(r"\[[^\[\]]*\]|\{[^{}\[\]]*\}", bare) is not None


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Lines without their comments, a continued line joined to the one that it starts on."""
    block_depth, start, held = 0, 0, ""
    for number, line in enumerate([*text.split("\n"), ""], 1):
        if line.strip() in ("%{", "#{"):
            block_depth += 1
        elif block_depth:
            block_depth -= line.strip() in ("%}", "#}")
        else:
            code = _CODE_OR_COMMENT.sub(lambda match: match[1] or match[2] or "", line)
            start = start if held else number
            held += code.removesuffix("...") + " "
            if not code.endswith("..."):
                yield start, held
                held = ""


def _statements(text: str, file: str) -> Iterator[list[tuple[int, str]]]:
    """Each statement, as its pieces on successive lines."""
    depth = 0
    pieces: list[tuple[int, str]] = []
    for number, code in _lines(text):
        start = 0
        for mark in _PUNCTUATION.finditer(code):
            depth += (mark[0] in "[({") - (mark[0] in "])}")
            if depth < 0:
                raise InputError(f"{file}, line {number}: '{mark[0]}' closes nothing. Remove it.")
            if depth == 0 and mark[0] in ";,":
                if pieces or code[start : mark.start()].strip():
                    yield [*pieces, (number, code[start : mark.start()])]
                pieces, start = [], mark.end()
        if code[start:].strip():
            pieces.append((number, code[start:]))
        if depth == 0 and pieces:
            yield pieces
            pieces = []
    if pieces:
        raise InputError(
            f"{file}, line {pieces[0][0]}: a bracket opens here and never closes. "
            "The file may have been cut short."
        )


def _rows(pieces: list[tuple[int, str]], table: str, file: str) -> list[Row]:
    pieces = list(pieces)
    pieces[0] = (pieces[0][0], pieces[0][1].partition("=")[2].lstrip()[1:])
    pieces[-1] = (pieces[-1][0], pieces[-1][1].rstrip()[:-1])
    rows = []
    for line, code in pieces:
        cells: list[str] = []
        for cell in [*_CELL.findall(code), ";"]:
            if cell[0] in "'\"":
                cells.append(cell[1:-1].replace(cell[0] * 2, cell[0]))
            elif cell != ";":
                # Spaces around an operator would split one value into several columns.
                if cell[0] in "*/^" or cell[-1] in "+-*/^" or ":" in cell:
                    raise _refusal(file, line, code)
                cells.append(cell)
            elif cells:
                rows.append((line, cells))
                cells = []
    # A cost row states its own length, so cases are found with and without padding.
    for line, cells in rows if table != "gencost" else ():
        if len(cells) != len(rows[0][1]):
            raise InputError(
                f"{file}, line {line}: this row of {table} has {len(cells)} values, and the first "
                f"has {len(rows[0][1])}. Give every row the same columns, with decimal points."
            )
    return rows
