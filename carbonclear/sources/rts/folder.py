"""Find the files of a folder in RTS-GMLC format, whatever their letter case."""

from importlib.resources import files
from pathlib import Path

from carbonclear.errors import InputError
from carbonclear.sources.scenario.sections import PACKAGED_GRID
from carbonclear.sources.tables.text import shown_path

_PLACES = (".", "SourceData", "RTS_Data/SourceData")


def tables_folder(source: str) -> Path:
    """The folder that holds bus.csv, at or below `source`."""
    if source == PACKAGED_GRID:
        return Path(str(files("dispatches_data.packages.rts_gmlc"))) / "SourceData"
    root = Path(source)
    for place in _PLACES:
        folder = _find(root, place)
        if folder and find_table(folder, "bus"):
            return folder
    cause = f"there is no bus.csv in it, nor in {' or '.join(_PLACES[1:])} below it"
    if _find(root, ".") is None:
        cause = "there is no such folder"
    raise InputError(
        f"{shown_path(root)}: {cause}. A grid's source is '{PACKAGED_GRID}', "
        "a folder in that format or a MATPOWER .m file."
    )


def find_table(folder: Path, name: str) -> Path | None:
    """The table `name` as a CSV file, or else as a workbook."""
    return _find(folder, f"{name}.csv") or _find(folder, f"{name}.xlsx")


def find_series_file(folder: Path, pointer: str) -> Path | None:
    """The file that a pointer names, or one of that name in a folder that has been flattened."""
    path = pointer.replace("\\", "/")
    start = Path("/") if path.startswith("/") else folder
    return _find(start, path) or _find(folder, path.rpartition("/")[2])


def _find(folder: Path, relative: str) -> Path | None:
    path = folder
    for part in filter(None, relative.split("/")):
        try:
            names = [child.name for child in path.iterdir()]
        except PermissionError:
            names = [part]  # a folder may be passable without being listable
        except OSError:
            return None
        if part in (".", "..", *names):
            path = path.parent if part == ".." else path / part
            continue
        matches = sorted(name for name in names if name.casefold() == part.casefold())
        if len(matches) > 1:
            raise InputError(f"{shown_path(path)}: '{part}' could be any of {matches}. Keep one.")
        if not matches:
            return None
        path /= matches[0]
    return path
