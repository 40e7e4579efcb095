"""A network's components and their values."""

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.market.arrays import Flags, Floats
from carbonclear.sources.pypsa.opening import logged, opened
from carbonclear.sources.source import Files
from carbonclear.sources.tables.numbers import FAULTS
from carbonclear.sources.tables.table import Table

_ELECTRIC = ("ac", "dc", "", "electricity", "low voltage")
_SIZES = ("p_nom", "s_nom")


class Network:
    """A PyPSA network over the snapshots of its first investment period."""

    def __init__(self, path: Path, files: Files) -> None:
        self.file, self.is_folder, self._files = path.name, path.is_dir(), files
        for part in sorted(path.glob("*.csv")) if self.is_folder else [path]:
            files.read(part, is_text=False)
        with logged() as complaints:
            self.pypsa = opened(path)
        self.say("a network that PyPSA reads without complaint", "PyPSA says this.", complaints)
        if self.pypsa.has_scenarios:
            raise InputError(
                f"{self.file}: the network is stochastic. Export one of its scenarios."
            )
        self.snapshots, self.period = self.pypsa.snapshots, None
        if self.pypsa.has_periods:
            self.period = self.pypsa.periods[0]
            self.snapshots = self.snapshots[self.snapshots.get_level_values(0) == self.period]
        carriers = self.pypsa.buses["carrier"]
        self.other_buses = carriers.index[~carriers.str.lower().isin(_ELECTRIC)]

    def say(self, expectation: str, advice: str, names: list[str], file: str = "") -> None:
        rows = [OffendingRow(None, name) for name in names]
        self._files.notes += warning(file or self.file, expectation, advice, rows)

    def noted(self, table: Table) -> Table:
        return self._files.noted(table)


class Components:
    """The active components of one kind that are attached to electricity alone."""

    def __init__(self, network: Network, kind: str) -> None:
        self.network, self.kind, self.pypsa = network, kind, network.pypsa.components[kind]
        self.file = f"{kind}.csv" if network.is_folder else f"{network.file} ({kind})"
        self.static = self.pypsa.static.assign(line=np.arange(len(self.pypsa.static)) + 2)
        if "active" in self.static:
            active = self.pypsa.get_active_assets(network.period)
            self.static = self.static[active.reindex(self.static.index).to_numpy()]
        ports = self.static.filter(regex=r"^bus[01]?$")
        self.leave_out(
            self.static.index.isin(network.other_buses)
            if kind == "buses"
            else ports.isin(set(network.other_buses)).any(axis=1).to_numpy(),
            "of another energy carrier",
        )

    @property
    def names(self) -> list[str]:
        return [str(name) for name in self.static.index]

    def leave_out(self, which: Flags, why: str) -> None:
        self.name(which, why, "They are left out.")
        self.static = self.static[~which]

    def name(self, which: Flags, what: str, instead: str) -> None:
        """Warn of these components, with their count and what is done about them."""
        names = [name for name, is_named in zip(self.names, which, strict=True) if is_named]
        things = self.kind.replace("_", " ")
        advice = f"Found: {len(names):,}. {instead}"
        self.network.say(f"no {things} {what}".strip(), advice, names, self.file)

    def varies(self, attribute: str) -> Flags:
        """Whether each has a series of its own, whatever its values."""
        series = self.pypsa.dynamic.get(attribute)
        return np.asarray(self.static.index.isin([] if series is None else series.columns))

    def values(self, attribute: str) -> Floats:
        """A row for each snapshot, and a column for each component."""
        values = np.tile(self.static[attribute].to_numpy(float), (len(self.network.snapshots), 1))
        if (varies := self.varies(attribute)).any():
            series = self.pypsa.dynamic[attribute].reindex(self.network.snapshots)
            values[:, varies] = series[self.static.index[varies]].to_numpy(float)
        return values

    def numbers(self, attribute: str) -> Floats:
        """The same, where every value must be given."""
        values = self.values(attribute)
        for snapshot, column in np.argwhere(np.isnan(values))[:1]:
            raise InputError(
                f"{self.file}: '{self.names[column]}' has no {attribute} at "
                f"{self.network.snapshots[snapshot]}. Give it a number."
            )
        return values

    def size(self) -> Floats:
        """The nominal size, or the optimised one of an extendable asset."""
        (size,) = (name for name in _SIZES if name in self.static)
        extendable, optimum = (
            self.static[f"{size}_extendable"],
            self.static[f"{size}_opt"].fillna(0),
        )
        is_solved = self.network.pypsa.is_solved or (optimum > 0).any()
        unsolved = extendable & ((optimum < self.static[f"{size}_min"] - 1e-3) | (not is_solved))
        if unsolved.any():
            raise InputError(
                f"{self.file}: '{unsolved.idxmax()}' is extendable but was never solved, so it has "
                f"no size ({unsolved.sum():,} like it). Export the network after optimize(), or "
                f"set {size}_extendable to False."
            )
        return np.asarray(np.where(extendable, optimum.clip(lower=0), self.numbers(size)[0]))

    def table(self, key: str, headers: dict[str, str], **columns: Any) -> Table:
        """A table in our names. `headers` are PyPSA's, for messages."""
        lines = (
            self.static["line"].to_list() if self.network.is_folder else [None] * len(self.static)
        )
        frame = pl.DataFrame(
            {"line": pl.Series(lines, dtype=pl.Int64), key: pl.Series(self.names, dtype=pl.String)}
        ).with_columns(
            pl.Series(name, cells, nan_to_null=True)
            if isinstance(cells, np.ndarray)
            else pl.Series(name, [str(cell) for cell in cells], pl.String)
            for name, cells in columns.items()
        )
        custom = self.static.columns.difference([*self.pypsa.defaults.index, "line"])
        headers = {key: "name", **headers}
        return self.network.noted(
            Table(self.file, frame, headers, {}, FAULTS.to_frame(), (*custom,))
        )
