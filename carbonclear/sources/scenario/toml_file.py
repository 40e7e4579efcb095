"""Read a scenario's TOML, forgiving what editors and word processors do to it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from carbonclear.errors import InputError
from carbonclear.sources.limits import MAX_SCENARIO_BYTES
from carbonclear.sources.tables.text import decode, read_bytes, shown_path

_PLAIN_SPACES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": None})
_PLAIN_PUNCTUATION = str.maketrans("“”„\u2018’−–", '"""\'\'--')
_QUOTED_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*""")
_DEEP_KEY = re.compile(r"(?:\.[^\n.,=]++){8}")
_QUOTED_PATH = re.compile(
    r'((?:source|file|profile|availability|regions|costs|series)\s*=\s*)"([^"\n]*)"', re.IGNORECASE
)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, with the keys as the user spelled them."""
    shown = shown_path(path)
    text = decode(read_bytes(path, shown, MAX_SCENARIO_BYTES), shown)
    # TOML would read the Windows path "data\new.csv" as holding a line feed.
    text = _with_forward_slashes(text)
    # The parser's time and memory grow with the square of a key's parts.
    if deep := _DEEP_KEY.search(_QUOTED_OR_COMMENT.sub("x", text.translate(_PLAIN_PUNCTUATION))):
        line = deep.string.count("\n", 0, deep.start()) + 1
        raise InputError(f"{shown}, line {line}: a key has too many dots. Write section.key.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError):
        text = _with_forward_slashes(text.translate(_PLAIN_SPACES).translate(_PLAIN_PUNCTUATION))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_syntax_message(shown, text, str(error))) from None


def _with_forward_slashes(text: str) -> str:
    def mend(match: re.Match[str]) -> str:
        # \u00e9 is how programs write an accent, and stays.
        path = re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", match[2])
        return f'{match[1]}"{path}"'

    return _QUOTED_PATH.sub(mend, text)


def _syntax_message(shown: str, text: str, cause: str) -> str:
    place = re.search(r"at line (\d+)", cause)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    if re.search(r"=\s*-?\d+,\d", line):
        fix = "Write numbers with a decimal point and no thousands separator, as in 1234.5."
    elif "overwrite" in cause or "twice" in cause:
        fix = "Give each section and key only once."
    else:
        fix = 'Write each setting as key = value, with text in "quotes" and true or false bare.'
    return f"{shown}: not valid TOML: {cause}.\n  {line.strip()[:200]}\n  {fix}"
