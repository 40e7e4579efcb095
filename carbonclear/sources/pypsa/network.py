"""A network's components and their values."""

from collections.abc import Collection, Sequence
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning, with_count
from carbonclear.market.arrays import Flags, Floats
from carbonclear.sources.pypsa.opening import logged, opened
from carbonclear.sources.source import Files
from carbonclear.sources.tables.numbers import FAULTS
from carbonclear.sources.tables.table import Table

# One component's attributes with its `name`. One that varies has a value for each snapshot.
Row = dict[str, Any]
# Each series by its role and its generator, bus, store or branch.
SeriesValues = dict[tuple[str, str], Floats]

# An attribute of our own: the nominal size, or the optimised one.
SIZE = "used_size"
ELECTRIC = ("ac", "dc", "", "electricity", "low voltage")
_NOMINAL = ("p_nom", "s_nom", "e_nom")
_COMPARE = "Costs can differ from PyPSA's. To see by how much, solve it there with the same change."


class Network:
    """A PyPSA network over the snapshots of its first investment period."""

    def __init__(self, path: Path, files: Files, capacities: str | None) -> None:
        self.file, self.is_folder, self._files = path.name, path.is_dir(), files
        for part in sorted(path.glob("*.csv")) if self.is_folder else [path]:
            files.read(part, is_text=False)
        with logged() as complaints:
            self.pypsa = opened(path)
        self.say(
            "a network that PyPSA reads without complaint",
            "Correct the network in PyPSA, and export it again.",
            complaints,
            outcome="# [complaint|complaints] came from PyPSA as it read the network",
        )
        if self.pypsa.has_scenarios:
            raise InputError(
                f"{self.file}: the network is stochastic. Export one of its scenarios."
            )
        self.snapshots, self.period = self.pypsa.snapshots, None
        if self.pypsa.has_periods:
            self.period = self.pypsa.periods[0]
            self.snapshots = self.snapshots[self.snapshots.get_level_values(0) == self.period]
        self.capacities = capacities
        carriers = self.pypsa.buses["carrier"]
        self.other_buses = set(carriers.index[~carriers.str.lower().isin(ELECTRIC)])
        self._components: dict[str, Components] = {}

    def __getitem__(self, kind: str) -> "Components":
        """The components of one kind. What a reader takes out or adds, later readers see."""
        if kind not in self._components:
            self._components[kind] = Components(self, kind)
        return self._components[kind]

    def weightings(self, column: str) -> Floats:
        return np.asarray(self.pypsa.snapshot_weightings.loc[self.snapshots, column], float)

    def co2_of(self, carrier: str) -> float:
        """Tonnes for each MWh of the carrier. NaN if the network does not know it."""
        return float(self.pypsa.carriers["co2_emissions"].get(carrier, np.nan))

    @cached_property
    def demand_mwh(self) -> float:
        """Of electricity, over all snapshots."""
        loads = self["loads"]
        is_electric = ~loads.static["bus"].isin(self.other_buses).to_numpy()
        return float(np.nansum(self.weightings("objective") @ loads.values("p_set") * is_electric))

    @cached_property
    def is_solved(self) -> bool:
        optima = (c.static.filter(regex="^[pse]_nom_opt$") for c in self.pypsa.components)
        return bool(self.pypsa.is_solved or any((size > 0).any(axis=None) for size in optima))

    def say(
        self, expectation: str, advice: str, names: list[str], file: str = "", *, outcome: str
    ) -> None:
        rows = [OffendingRow(None, name) for name in names]
        self._files.notes += warning(file or self.file, expectation, advice, rows, outcome)

    def noted(self, table: Table) -> Table:
        return self._files.noted(table)


class Components:
    """The active components of one kind."""

    def __init__(self, network: Network, kind: str) -> None:
        self.network, self.kind, self.pypsa = network, kind, network.pypsa.components[kind]
        self.file = f"{kind}.csv" if network.is_folder else f"{network.file} ({kind})"
        self.static = self.pypsa.static.assign(line=np.arange(len(self.pypsa.static)) + 2)
        if "active" in self.static:
            active = self.pypsa.get_active_assets(network.period)
            self.static = self.static[active.reindex(self.static.index).to_numpy()]
        is_input = self.pypsa.defaults["status"].str.startswith("Input")
        self._series: SeriesValues = {
            (attribute, name): values.to_numpy(float)
            for attribute, frame in self.pypsa.dynamic.items()
            if is_input.get(attribute, False) and len(frame.columns)
            for name, values in frame.reindex(network.snapshots).items()
        }
        for nominal in set(_NOMINAL) & set(self.pypsa.defaults.index):
            self._choose_sizes(nominal)

    def _choose_sizes(self, nominal: str) -> None:
        static, wanted = self.static, self.network.capacities
        optimum = static[f"{nominal}_opt"].fillna(0)
        is_optimised = static[f"{nominal}_extendable"] & (wanted != "existing")
        has_optimum = (optimum >= static[f"{nominal}_min"] - 1e-3) & self.network.is_solved
        unsolved = is_optimised & ~has_optimum
        if wanted == "optimised" and unsolved.any():
            raise InputError(
                f"{self.file}: '{unsolved.idxmax()}' is extendable but was never solved, so it has "
                f"no optimised size ({unsolved.sum():,} like it). Export the network after "
                'optimize(), or set capacities = "existing" under [grid].'
            )
        size = np.where(is_optimised & has_optimum, optimum.clip(lower=0), static[nominal])
        self.static = static.assign(**{SIZE: size})
        self.name(
            unsolved.to_numpy(bool),
            f"[is|are] extendable and never solved, so the existing {nominal} is used",
            'Solve the network first, or set capacities = "existing" under [grid] to confirm that.',
        )

    @property
    def names(self) -> list[str]:
        return [str(name) for name in self.static.index]

    def rows(self) -> list[Row]:
        rows = {name: row | {"name": name} for name, row in self.static.to_dict("index").items()}
        for (attribute, name), values in self._series.items():
            if name in rows:
                rows[name][attribute] = values
        return list(rows.values())

    def add(self, rows: Sequence[Row]) -> None:
        """Add components that stand for others. An attribute that a row lacks has its default."""
        import pandas as pd

        if not rows:
            return
        defaults = self.pypsa.defaults["default"].to_dict() | {"line": None}
        static = {}
        for row in rows:
            varying = {key: value for key, value in row.items() if isinstance(value, np.ndarray)}
            self._series |= {(key, row["name"]): values for key, values in varying.items()}
            static[row["name"]] = defaults | row | {key: v[0] for key, v in varying.items()}
        added = pd.DataFrame.from_dict(static, orient="index").drop(columns="name")
        self.static = pd.concat([self.static, added]) if len(self.static) else added

    def only(self, names: Collection[str]) -> "Components":
        some = copy(self)
        some.static = self.static[self.static.index.isin(names)]
        return some

    def take(self, names: Collection[str]) -> "Components":
        """Remove these, since they are read as something else, and return them."""
        taken = self.only(names)
        self.static = self.static[~self.static.index.isin(names)]
        return taken

    def leave_out(self, which: Flags, why: str, advice: str = _COMPARE) -> None:
        self.name(which, f"[is|are] left out, since {why}", advice)
        self.static = self.static[~which]

    def name(self, which: Flags | np.bool_ | bool, happens: str, advice: str = _COMPARE) -> None:
        """Warn of these components. `happens` follows their count and size: see `with_count`."""
        which = np.broadcast_to(which, len(self.static))
        if which.any():
            names = [name for name, is_named in zip(self.names, which, strict=True) if is_named]
            things = self.kind.replace("_", " ")
            thing = things.removesuffix("es" if things.endswith("ses") else "s")
            outcome = f"# [{thing}|{things}]{self._size_in_words(which)} {happens}"
            expectation = f"no {things} that {with_count(happens, 2)}"
            self.network.say(expectation, advice, names, self.file, outcome=outcome)

    def _size_in_words(self, which: Flags) -> str:
        weights = self.network.weightings("objective")
        if self.kind == "loads":
            size = np.nansum(weights @ self.values("p_set")[:, which])
        elif SIZE in self.static:
            size = self.static[SIZE][which].sum()
        else:
            return ""
        is_energy, whole = self.kind in ("loads", "stores"), self.network.demand_mwh
        words = f"{size:,.{0 if abs(size) >= 100 else 1}f} {'MWh' if is_energy else 'MW'}"
        if whole <= 0 or not np.isfinite(size):
            return f" ({words})"
        if is_energy:
            return f" ({words}, {size / whole:.1%} of the demand for electricity)"
        return f" ({words}, {size * weights.sum() / whole:.1%} of the mean demand for electricity)"

    def varies(self, attribute: str) -> Flags:
        """Whether each has a series of its own, whatever its values."""
        return np.array([(attribute, name) in self._series for name in self.static.index], bool)

    def values(self, attribute: str) -> Floats:
        """A row for each snapshot, and a column for each component."""
        values = np.tile(self.static[attribute].to_numpy(float), (len(self.network.snapshots), 1))
        for column in np.flatnonzero(self.varies(attribute)):
            values[:, column] = self._series[attribute, self.static.index[column]]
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
        return np.asarray(self.static[SIZE], float)

    def table(self, key: str, headers: dict[str, str], **columns: Any) -> Table:
        """A table in our names. `headers` are PyPSA's, for messages."""
        lines = pl.Series(self.static["line"].to_numpy(float), nan_to_null=True).cast(pl.Int64)
        frame = pl.DataFrame(
            {
                "line": lines if self.network.is_folder else lines.clear(len(lines)),
                key: pl.Series(self.names, dtype=pl.String),
            }
        ).with_columns(
            pl.Series(name, cells, nan_to_null=True)
            if isinstance(cells, np.ndarray)
            else pl.Series(name, [str(cell) for cell in cells], pl.String)
            for name, cells in columns.items()
        )
        custom = self.pypsa.static.columns.difference(self.pypsa.defaults.index)
        headers = {key: "name", **headers}
        return self.network.noted(
            Table(self.file, frame, headers, {}, FAULTS.to_frame(), (*custom,))
        )


def in_mw(size: Floats | float, per_unit: Floats | float) -> Floats:
    """A limit per unit times its size. An unlimited size times zero is zero."""
    with np.errstate(invalid="ignore"):
        return np.where(np.equal(per_unit, 0), 0.0, np.multiply(size, per_unit))
