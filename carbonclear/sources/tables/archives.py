"""Unpack zip and gzip files in memory, within limits. Nothing is written to disk."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator

from carbonclear.errors import InputError
from carbonclear.sources.limits import MAX_ARCHIVE_FILES, MAX_FILE_BYTES, refuse_above

ZIP_MARK, GZIP_MARK = b"PK\x03\x04", b"\x1f\x8b"
_EMPTY_ZIP_MARK, _INDEX_ENTRY = b"PK\x05\x06", b"PK\x01\x02"
_WORKBOOK_PART = "xl/workbook.xml"
# Operators put a zip for each day into a zip for the month.
_DEEPEST = 2
_CHUNK = 2**20


def open_zip(data: bytes, file: str, room: int = MAX_FILE_BYTES) -> zipfile.ZipFile:
    """A zip whose index promises at most `room` bytes. Raises BadZipFile."""
    # Opening builds an object for each entry, so they are counted first.
    refuse_above(MAX_ARCHIVE_FILES, data.count(_INDEX_ENTRY), "files in one archive", file)
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(part.file_size for part in archive.infolist())
    refuse_above(MAX_FILE_BYTES, MAX_FILE_BYTES - room + size, "bytes when unpacked", file)
    for part in archive.infolist():
        # The other methods unpack a whole block at once, however large.
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                f"{file}: it is not packed with Deflate, the usual method of a zip. Unpack it, "
                "or pack it again."
            )
    return archive


def unpacked(data: bytes, file: str) -> list[tuple[str, bytes]]:
    """Each file within an archive, under its name in messages. Any other file is itself."""
    return list(_Unpacking(file).files(data, file, depth=0))


class _Unpacking:
    """One allowance of bytes and files for an archive and those within it."""

    def __init__(self, file: str) -> None:
        self._file, self._room, self._count = file, MAX_FILE_BYTES, 0

    def files(self, data: bytes, name: str, depth: int) -> Iterator[tuple[str, bytes]]:
        try:
            members = self._members(data, name)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError):
            raise InputError(
                f"{name}: this archive is damaged, cut off or still being written. Download it "
                "again."
            ) from None
        if members is None:
            yield name, data
            return
        if depth == _DEEPEST:
            raise InputError(f"{name}: archives are nested more than {_DEEPEST} deep. Unpack it.")
        for inner, content in members:
            yield from self.files(content, inner, depth + 1)

    def _members(self, data: bytes, name: str) -> list[tuple[str, bytes]] | None:
        if data.startswith(GZIP_MARK):
            return [(name, self._from_gzip(data))]
        is_named_a_workbook = name.lower().endswith((".xlsx", ".xlsm"))
        if is_named_a_workbook or not data.startswith((ZIP_MARK, _EMPTY_ZIP_MARK)):
            return None
        with open_zip(data, self._file, self._room) as archive:
            if _WORKBOOK_PART in archive.namelist():
                return None
            self._count += len(archive.infolist())
            refuse_above(MAX_ARCHIVE_FILES, self._count, "files in one archive", self._file)
            parts = sorted(filter(_is_users, archive.infolist()), key=lambda part: part.filename)
            if any(part.flag_bits & 1 for part in parts):
                raise InputError(f"{name}: it has a password. Unpack it, or pack it without one.")
            if not parts:
                raise InputError(f"{name}: this archive holds no file. Check that it is whole.")
            self._room -= sum(part.file_size for part in parts)
            # Asking for a size bounds the work, even if the index understates it.
            return [
                (f"{name}/{_shown(part.filename)}", archive.open(part).read(part.file_size + 1))
                for part in parts
            ]

    def _from_gzip(self, data: bytes) -> bytes:
        """A gzip file does not state its size, so it is measured before any of it is kept."""
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while chunk := stream.read(_CHUNK):
                self._room -= len(chunk)
                size = MAX_FILE_BYTES - self._room
                refuse_above(MAX_FILE_BYTES, size, "bytes or more when unpacked", self._file)
            size = stream.tell()
            stream.seek(0)
            return stream.read(size)


def _is_users(part: zipfile.ZipInfo) -> bool:
    """Not a folder, nor what macOS and Excel leave beside a file."""
    name = part.filename.replace("\\", "/").rpartition("/")[2]
    return bool(name) and not name.startswith((".", "~$"))


def _shown(name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in name[-200:])
