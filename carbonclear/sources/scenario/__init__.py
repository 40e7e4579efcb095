"""A scenario: the settings of a study, from a built-in name or a TOML file."""

import difflib
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field, ValidationError, create_model

from carbonclear.discovery import Plugin, plugins
from carbonclear.errors import InputError
from carbonclear.sources.scenario.columns import Columns, column_key, column_settings
from carbonclear.sources.scenario.sections import (
    GERMAN_GRID,
    PACKAGED_GRID,
    PYPSA_DEFAULTS,
    REGION_KINDS,
    Accounts,
    Bids,
    Contracts,
    Currency,
    Delivery,
    Demand,
    Feed,
    Generators,
    Grid,
    Markets,
    NonNegative,
    Number,
    Observed,
    Section,
    Storage,
    Time,
    is_matpower,
    is_pypsa,
)
from carbonclear.sources.scenario.toml_file import read_toml
from carbonclear.sources.tables.text import shown_path

BUILT_IN_FOLDER = Path(__file__).parent / "built_in"
_PLUGGED = {plugin.name: plugin.layer("settings").Settings for plugin in plugins()}
PATH_KEYS = (
    "grid.source",
    "grid.load_profile",
    "grid.availability",
    "grid.marginal_costs",
    "grid.emission_factors_file",
    "bids.file",
    "storage.file",
    "storage.inflow",
    "contracts.file",
    "delivery.regions",
    "markets.carbon_price",
    "observed.file",
    *(f"{name}.{key}" for name in _PLUGGED for key in ("file", "series")),
)
# The keys that decide what is read. One Source serves scenarios that differ in any other key.
READ_KEYS = (
    *PATH_KEYS,
    "grid.series",
    "grid.hvdc",
    "grid.capacities",
    "grid.power_flow",
    "grid.time_labels",
    *(f"feed.{key}" for key in Feed.model_fields),
    "storage.from_grid",
    "generators.ramping",
    "generators.commitment",
    *(f"{name}.{key}" for name, section in _PLUGGED.items() for key in section.read_keys),
)
# The numbers in plugins' sections that a sweep may vary.
PLUGGED_NUMBER_KEYS = tuple(
    f"{name}.{key}"
    for name, section in _PLUGGED.items()
    for key, field in section.model_fields.items()
    if field.annotation is float and key not in section.read_keys
)
_WORDS_FOR_PATHS = {"grid.source": (PACKAGED_GRID, GERMAN_GRID), "delivery.regions": REGION_KINDS}

_FACTORS = "emission_factors"
_CONSUMER_KEY = re.compile(
    r"\s*consumers\.(.+)\.\s*(utility|carbon[\s_-]cost|scale)\s*", re.I | re.S
)


class _Scenario(Section):
    """Every setting of a study. Paths are absolute."""

    currency: Currency = "USD"
    grid: Grid = Grid()
    time: Time = Time()
    demand: Demand = Demand()
    bids: Bids = Bids()
    emission_factors: dict[str, NonNegative] = Field(default_factory=dict)
    storage: Storage = Storage()
    generators: Generators = Generators()
    contracts: Contracts = Contracts()
    delivery: Delivery = Delivery()
    consumers: dict[str, Number] = Field(default_factory=dict)
    markets: Markets = Markets()
    observed: Observed = Observed()
    accounts: Accounts = Accounts()
    feed: Feed = Feed()
    columns: Columns = Field(default_factory=dict)

    @property
    def plugins(self) -> list[Plugin]:
        """Those that are turned on."""
        return [plugin for plugin in plugins() if getattr(self, plugin.name).is_on]

    @property
    def needs_ramp_rates(self) -> bool:
        sections = (getattr(self, plugin.name) for plugin in self.plugins)
        return self.generators.ramping or any(section.needs_ramp_rates for section in sections)

    def settings(self) -> dict[str, object]:
        """Every setting under its dotted key, as JSON values."""
        return dict(_flattened(self.model_dump(mode="json")))

    def with_values(self, values: Mapping[str, object]) -> "Scenario":
        """A copy with some dotted keys changed. Relative paths start at the current folder.

        >>> Scenario().with_values({"bids.seed": 7}).bids.seed
        7
        """
        changes = _understood(iter(values.items()), Path.cwd(), place="")
        changed = {key.casefold() for key in changes}
        kept = {key: old for key, old in self.settings().items() if key.casefold() not in changed}
        source = changes.get("grid.source", self.grid.source)
        if is_matpower(source) or is_matpower(self.grid.source):
            kept.pop("grid.series", None)  # its default depends on the format
        if is_matpower(self.grid.source) and not is_matpower(source):
            kept.pop("grid.load_profile", None)
        if not is_pypsa(source):
            kept.pop("grid.capacities", None)
        if is_pypsa(source) and not is_pypsa(self.grid.source):
            for key in PYPSA_DEFAULTS:
                if getattr(self.grid, key) == getattr(Grid(), key):
                    kept.pop(f"grid.{key}", None)
        return _validated(kept | changes, place="")


if TYPE_CHECKING:
    Scenario = _Scenario
else:
    Scenario = create_model(
        "Scenario",
        __base__=_Scenario,
        __doc__=_Scenario.__doc__,
        __module__=__name__,
        **{name: (section, section()) for name, section in _PLUGGED.items()},
    )


def built_in_names() -> list[str]:
    """The names of the scenarios that ship with the package."""
    return sorted(path.stem for path in BUILT_IN_FOLDER.glob("*.toml"))


def scenario_name(name_or_path: str | Path) -> str:
    """The default name of a study: the built-in's name, or the file's without its extension."""
    return Path(name_or_path).stem


def load_scenario(name_or_path: str | Path) -> Scenario:
    """Load a built-in scenario by its name, or a TOML file by its path."""
    names = built_in_names()
    if str(name_or_path) in names:
        path = BUILT_IN_FOLDER / f"{name_or_path}.toml"
    else:
        path = _absolute(str(name_or_path), Path.cwd())
        if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a name too long
            near = difflib.get_close_matches(str(name_or_path), names, n=1)
            raise InputError(
                f"'{name_or_path}' is neither a scenario file nor a built-in scenario "
                f"({', '.join(names)})." + (f" Did you mean '{near[0]}'?" if near else "")
            )
    place = f"{shown_path(path)}: "
    return _validated(_understood(_flattened(read_toml(path)), path.parent, place), place)


def _flattened(sections: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    for name, section in sections.items():
        if isinstance(section, dict) and name.lower() == "consumers":
            yield from ((f"{name}.{key}", value) for key, value in _flattened(section))
        elif isinstance(section, dict) and name.lower() == "columns":
            yield from column_settings(section)
        elif isinstance(section, dict):
            yield from ((f"{name}.{key}", value) for key, value in section.items())
        else:
            yield name, section


def _understood(
    values: Iterator[tuple[str, object]], folder: Path, place: str
) -> dict[str, object]:
    """Spell each key in the standard way and make each path absolute."""
    understood: dict[str, object] = {}
    seen = set()
    for spelled, value in values:
        key = _standard_key(spelled, place)
        if key.casefold() in seen:
            raise InputError(f"{place}'{spelled}' is given twice. Keep one.")
        seen.add(key.casefold())
        if key in PATH_KEYS and isinstance(value, str | Path):
            text = str(value).strip()
            if not text or "\0" in text:
                raise InputError(f"{place}{key} is not a path. Name one, or remove the key.")
            is_word = text.lower() in _WORDS_FOR_PATHS.get(key, ())
            value = text.lower() if is_word else str(_absolute(text, folder))
        understood[key] = value
    return understood


def consumer_key(spelled: str) -> str | None:
    """The standard form of a key that sets one consumer's bid, or None for any other key."""
    match = _CONSUMER_KEY.fullmatch(spelled[:1000])
    return match and f"consumers.{match[1].strip()}.{re.sub('[ -]', '_', match[2].lower())}"


def _standard_key(spelled: str, place: str) -> str:
    key = re.sub(r"[\s-]+", "_", spelled.strip().lower())
    if key.startswith("columns."):
        return column_key(key, place)
    if key.startswith("consumers."):
        if own := consumer_key(spelled):
            return own
        raise InputError(
            f"{place}unknown key '{spelled[:200]}'. Give consumers.NAME.carbon_cost, .utility or "
            f".scale."
        )
    if key.startswith(f"{_FACTORS}.") and key != f"{_FACTORS}.file":
        return f"{_FACTORS}.{spelled.partition('.')[2].strip()}"
    known, key, spelled = list(Scenario().settings()), key[:200], spelled[:200]
    if key in known:
        return key
    # The right key in the wrong section is nearer than any misspelling.
    name = key.rpartition(".")[2]
    near = [] if key.startswith(_FACTORS) else [k for k in known if k.endswith(f".{name}")]
    if difflib.get_close_matches(key.partition(".")[0], [_FACTORS], cutoff=0.8):
        fuel = spelled.rpartition(".")[2]
        near = ["grid.emission_factors_file" if name == "file" else f"{_FACTORS}.{fuel}"]
    if difflib.get_close_matches(name, ["currency"], cutoff=0.8):
        raise InputError(
            f"{place}unknown key '{spelled}'. Did you mean 'currency'? It stands at the top of the "
            "file, before any section."
        )
    known.remove("currency")
    section, _, nearest = (near or difflib.get_close_matches(key, known, 1, 0))[0].partition(".")
    raise InputError(
        f"{place}unknown key '{spelled}'. Did you mean '{section}.{nearest}' "
        f"({nearest} under [{section}])?"
    )


def _absolute(text: str, folder: Path) -> Path:
    # Path.expanduser raises on a name such as Excel's "~$bids.xlsx".
    path = os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111
    return Path(os.path.realpath(folder / path))


def _validated(values: Mapping[str, object], place: str) -> Scenario:
    sections: dict[str, Any] = {}
    for dotted, value in values.items():
        section, _, key = dotted.partition(".")
        if section == "currency":
            sections[section] = value
        else:
            sections.setdefault(section, {})[key] = value
    try:
        return Scenario.model_validate(sections)
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            key = ".".join(str(part) for part in fault["loc"][: 2 + ("columns" in fault["loc"])])
            subject = f"{key} = {values[key]!r:.200}" if key in values else f"[{key}]"
            cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
            faults.append(f"{place}{subject}: {cause}.")
        raise InputError("\n".join(dict.fromkeys(faults))) from None
