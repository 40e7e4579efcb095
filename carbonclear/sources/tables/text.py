"""Turn a user's file into text, whichever program saved it."""

import codecs
from pathlib import Path

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources.limits import MAX_FILE_BYTES, refuse_above

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GUESS = "cp1252"
_NOT_TEXT = (b"PK\x03\x04", b"\x1f\x8b", b"PAR1")  # zip, gzip and Parquet


def shown_path(path: Path) -> str:
    """The path as messages show it: from the current folder where it lies below that."""
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) and path != here else path)


def read_bytes(path: Path, shown: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """Read an ordinary file of at most `limit` bytes."""
    try:
        if not path.is_file():
            cause = "this is not a file" if path.exists() else "no such file"
            raise InputError(f"{shown}: {cause}. Check the path and its spelling.")
        refuse_above(limit, path.stat().st_size, "bytes", shown)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{shown}: cannot be read ({error.strerror}).") from None


def decode(data: bytes, shown: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending in a line feed."""
    for encoding in _likely_encodings(data):
        try:
            # Five bytes mean nothing in Windows-1252. They may well stand in a comment.
            text = data.decode(encoding, "replace" if encoding == _GUESS else "strict")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = text.lstrip("\ufeff").rstrip("\x1a")
            return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{shown}: this is not text in UTF-8, UTF-16 or Windows-1252. Save as UTF-8.")


def first_guessed_line(data: bytes) -> tuple[int, str] | None:
    """The first line that `decode` can only guess to be Windows-1252, with its number."""
    if _GUESS in _likely_encodings(data) and not data.startswith(_NOT_TEXT):
        try:
            data.decode("utf-8")
        except UnicodeDecodeError as error:
            number = len(data[: error.start + 1].splitlines())
            return number, data.splitlines()[number - 1].decode(_GUESS, "replace")
    return None


def guessed_encoding(data: bytes, shown: str) -> list[Finding]:
    """A warning if the text's encoding is a guess."""
    guessed = first_guessed_line(data)
    rows = [OffendingRow(*guessed)] if guessed else []
    advice = "If this line looks wrong, save the file as UTF-8."
    outcome = "it is read as Windows-1252"
    return warning(shown, "text in UTF-8 or UTF-16", advice, rows, outcome=outcome)


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKED_ENCODINGS:
        if data.startswith(mark):
            return (encoding,)
    if data.startswith(codecs.BOM_UTF8):
        return ("utf-8",)
    # Without a mark, UTF-16 shows as a zero beside nearly every character.
    start = data[:400]
    if start[1::2].count(0) > len(start) / 4:
        return ("utf-16-le",)
    if start[::2].count(0) > len(start) / 4:
        return ("utf-16-be",)
    return ("utf-8", _GUESS)
