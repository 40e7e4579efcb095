"""What the warehouse holds of each sweep."""

import difflib
from dataclasses import asdict, dataclass
from datetime import date

from carbonclear.errors import InputError
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.definitions import tables_with
from carbonclear.warehouse.studies import delete_study


@dataclass(frozen=True)
class SweepRecord:
    """What a sweep is made from: its row of `meta.sweeps`."""

    settings: str
    swept_keys: list[str]
    first_day: date
    last_day: date
    keeps_detail: bool
    files_sha256: str
    inputs_sha256: str


@dataclass(frozen=True)
class StoredSweep:
    """A published sweep, with the seed and point of each member and the id of each clearing."""

    record: SweepRecord
    members: set[tuple[int | None, str]]
    clearings: set[str]


def read_sweep(warehouse: Warehouse, sweep: str) -> StoredSweep | None:
    found = warehouse.rows(
        "SELECT * EXCLUDE (sweep) FROM meta.sweeps WHERE sweep = $sweep", sweep=sweep
    )
    if not found:
        return None
    rows = warehouse.rows("FROM meta.sweep_members WHERE sweep = $sweep", sweep=sweep)
    members = {(row["seed"], row["point"]) for row in rows}
    return StoredSweep(SweepRecord(**found[0]), members, {row["clearing_id"] for row in rows})


def stored_clearings(warehouse: Warehouse, sweep: str) -> set[str]:
    stored = read_sweep(warehouse, sweep)
    return stored.clearings if stored else set()


def write_sweep(warehouse: Warehouse, sweep: str, record: SweepRecord) -> None:
    """Create the sweep or refresh what it says of its source. Its members stay as they are."""
    values = {"sweep": sweep, **asdict(record)}
    columns = ", ".join(f"${name} AS {name}" for name in values)
    warehouse.execute("DELETE FROM meta.sweeps WHERE sweep = $sweep", sweep=sweep)
    warehouse.execute(f"INSERT INTO meta.sweeps BY NAME SELECT {columns}", **values)


def delete_sweep(warehouse: Warehouse, sweep: str, *, keep_history: bool) -> list[str]:
    """Delete a sweep, and the studies that hold its detail. Returns their names."""
    rows = warehouse.rows(
        "SELECT DISTINCT detail_study FROM meta.sweep_members "
        "WHERE sweep = $sweep AND detail_study IS NOT NULL",
        sweep=sweep,
    )
    studies: list[str] = [row["detail_study"] for row in rows]
    studies.append(sweep)  # its runs are recorded under its own name
    for study in studies:
        delete_study(warehouse, study, keep_history=keep_history)
    for table in tables_with("sweep"):
        warehouse.execute(f"DELETE FROM {table} WHERE sweep = $sweep", sweep=sweep)
    return studies


def require_sweep(warehouse: Warehouse, sweep: str) -> None:
    names = [row["sweep"] for row in warehouse.rows("SELECT sweep FROM meta.sweeps")]
    if sweep not in names:
        near = difflib.get_close_matches(sweep, names, n=1, cutoff=0)
        raise InputError(
            f"The warehouse has no sweep '{sweep}'."
            + (f" Did you mean '{near[0]}'? --list shows them all." if near else "")
        )
