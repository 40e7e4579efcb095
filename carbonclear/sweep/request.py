"""What a sweep is asked to do."""

import math
import re
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from carbonclear.errors import InputError
from carbonclear.solver_names import DEFAULT_SOLVER, SolverName
from carbonclear.sources.scenario import (
    PLUGGED_NUMBER_KEYS,
    Scenario,
    consumer_key,
    load_scenario,
    scenario_name,
)
from carbonclear.study.request import RunRequest

Value = float | tuple[float, float]

# The other keys decide what is read or what the quality gate expects, and a sweep does both once.
SWEEPABLE_KEYS = (
    "bids.carbon_agnostic_share",
    "bids.carbon_cost",
    "bids.carbon_cost_scale",
    "bids.utility",
    "demand.daily_energy",
    "demand.flexibility",
    "demand.scale",
    "generators.ramp_scale",
    "grid.cost_scale",
    "markets.carbon_price",
    "markets.carbon_tax",
    "storage.scale",
    *PLUGGED_NUMBER_KEYS,
)
_FACTORS = "emission_factors."
_MOST_MEMBERS = 20_000
_NUMBER_OR_PAIR = re.compile(r"\s*(?:\[([^\[\]]*)\]|([^,\[\]]+))\s*(?:,|$)")


class SweepRequest(RunRequest):
    """A scenario to clear for every draw at every combination of values. `study` names the sweep.

    Attributes:
        draws: How many seeds to use, counting up from the scenario's. None keeps its bids.
        vary: The values of each scenario key, such as {"bids.carbon_cost_scale": [1, 2]}.
        detail: Whether to store each member as a study too.
        cases: In place of `vary`, the keys and values of each member. They count as the key "case".
        sample_days: Clear only this many days, evenly spread.
    """

    solver: SolverName = "highs"
    draws: int | None = None
    vary: dict[str, list[Value]] = Field(default_factory=dict)
    detail: bool = False
    cases: list[dict[str, float]] = Field(default_factory=list)
    sample_days: int | None = Field(default=None, ge=1)

    @model_validator(mode="before")
    @classmethod
    def _fastest_solver(cls, values: Any) -> Any:
        """Unless one is named: HiGHS for linear markets, and a cone solver for the others."""
        if not isinstance(values, dict) or values.get("solver"):
            return values
        scenario = Scenario.model_validate(values.get("scenario", {}))
        return values | {"solver": "highs" if scenario.grid.power_flow == "dc" else DEFAULT_SOLVER}

    @property
    def axes(self) -> dict[str, list[Value]]:
        return {"case": [*map(float, range(len(self.cases)))]} if self.cases else self.vary

    @property
    def named_consumers(self) -> list[str]:
        """Those whose own bids are swept."""
        keys = set(self.vary).union(*self.cases)
        return sorted({k.partition(".")[2].rpartition(".")[0] for k in keys if consumer_key(k)})

    def days_among(self, days: list[date]) -> list[date]:
        return evenly_spread(super().days_among(days), self.sample_days)

    @model_validator(mode="after")
    def _has_members(self) -> Self:
        if self.draws is None and not self.axes:
            raise InputError("There is nothing to sweep. Add --draws N or --vary KEY=V1,V2.")
        if self.draws is not None and self.draws < 1:
            raise InputError(f"--draws is {self.draws}. Give 1 or more.")
        if self.draws is not None and self.scenario.bids.file:
            raise InputError(
                f"--draws has no effect, because the bids come from {self.scenario.bids.file}. "
                "Leave out --draws, or remove bids.file from the scenario."
            )
        members = (self.draws or 1) * math.prod(map(len, self.axes.values()))
        if members > _MOST_MEMBERS:
            raise InputError(
                f"The sweep has {members:,} members, and {_MOST_MEMBERS:,} are the most. "
                "Ask for fewer draws or values."
            )
        for key, values in self.vary.items():
            _refuse_unfit(self.scenario, key, values)
        return self


def sweep_request_for(
    scenario: str | Path, *, name: str | None = None, **options: object
) -> SweepRequest:
    """The request for a built-in scenario or a TOML file. `options` are fields of SweepRequest."""
    name = f"{scenario_name(scenario)}-sweep" if name is None else name
    return SweepRequest.model_validate(
        {"scenario": load_scenario(scenario), "study": name, **options}
    )


def evenly_spread(days: list[date], count: int | None) -> list[date]:
    """The middle day of each of `count` equal parts. All days if there are no more, or for None."""
    count = min(count or len(days), len(days))
    return [days[(2 * n + 1) * len(days) // (2 * count)] for n in range(count)]


def parse_vary(options: Iterable[str]) -> dict[str, list[Value]]:
    """Read the texts given to --vary.

    >>> parse_vary(["demand.scale=1,1.5", "demand.flexibility=[1,1],[0.8,1.2]"])
    {'demand.scale': [1.0, 1.5], 'demand.flexibility': [(1.0, 1.0), (0.8, 1.2)]}
    """
    vary: dict[str, list[Value]] = {}
    for option in options:
        spelled, _, listed = option.rpartition("=") if "=" in option else (option, "", "")
        key = re.sub(r"[\s-]+", "_", spelled.strip().lower())
        if key.startswith(_FACTORS):
            key = _FACTORS + spelled.partition(".")[2].strip()
        key = consumer_key(spelled) or key
        if key.casefold() in map(str.casefold, vary):
            raise InputError(f"--vary {key} is given twice. List all its values in one.")
        if key in Scenario().settings():
            _refuse_unsweepable(key)
        try:
            vary[key] = _values(listed)
        except ValueError:
            raise InputError(
                f"--vary '{option}' cannot be read. Write KEY=1,1.5,2 for numbers, "
                "or 'KEY=[0.9,1.1],[0.8,1.2]' for pairs."
            ) from None
    return vary


def value_text(value: Value) -> str:
    """The shortest text that gives the value back, such as 2 or [0.8,1.2]."""
    if isinstance(value, tuple):
        return f"[{','.join(map(value_text, value))}]"
    return repr(value + 0.0).removesuffix(".0")


def _values(listed: str) -> list[Value]:
    if not listed.strip() or _NUMBER_OR_PAIR.sub("", listed):
        raise ValueError(listed)
    values: list[Value] = []
    for pair, number in _NUMBER_OR_PAIR.findall(listed):
        if number:
            values.append(float(number))
        else:
            low, high = pair.split(",")
            values.append((float(low), float(high)))
    return values


def _refuse_unfit(scenario: Scenario, key: str, values: list[Value]) -> None:
    if key in Scenario().settings():
        _refuse_unsweepable(key)
    for value in values:
        scenario.with_values({key: value})  # names an unknown key or a value out of range
    _refuse_unsweepable(key)
    if not values or len(set(values)) < len(values):
        raise InputError(f"--vary {key} needs at least one value, and each only once.")


def _refuse_unsweepable(key: str) -> None:
    if key == "bids.seed":
        raise InputError("bids.seed cannot be varied. Use --draws N, which counts up from it.")
    if key not in SWEEPABLE_KEYS and not key.startswith((_FACTORS, "consumers.")):
        raise InputError(
            f"{key} cannot be varied, because a sweep reads and validates its data once. "
            "Run one sweep for each of its values. "
            f"These can be varied: {', '.join(SWEEPABLE_KEYS)}, {_FACTORS}FUEL, "
            "consumers.NAME.carbon_cost and consumers.NAME.utility."
        )
