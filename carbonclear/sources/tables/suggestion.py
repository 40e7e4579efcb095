"""Errors that end in a `[columns.KEY]` section, ready to paste into the scenario."""

import json
from collections.abc import Mapping, Sequence

from carbonclear.errors import InputError
from carbonclear.sources.tables.columns import header_key


class DoubtError(InputError):
    """A file leaves open something that settings would settle."""

    def __init__(self, message: str, **settings: object) -> None:
        """A setting that is a tuple is the likeliest value, and then the other choices."""
        super().__init__(message)
        self.settings = settings

    def with_section(self, key: str) -> InputError:
        lines = [f"[columns.{key}]", *(_line(*setting) for setting in self.settings.items())]
        advice = "Check these settings, and put them in the scenario:"
        return InputError("\n  ".join([str(self), advice, *lines]))


def position_of(header: str, headers: Sequence[str], setting: str, file: str) -> int:
    """Where the column is that a setting names."""
    for spell in (str, header_key, lambda text: header_key(text.partition("(")[0])):
        found = [at for at, own in enumerate(headers) if spell(own) == spell(header)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{file}: {setting} under [columns] names '{header}', and {len(found)} columns "
                "are called so. Rename or delete all but one."
            )
    raise InputError(
        f"{file}: {setting} under [columns] names '{header}', and there is no such column. "
        f"Its headers are: {', '.join(headers)[:300]}."
    )


def _line(name: str, value: object) -> str:
    if isinstance(value, tuple):
        others = " or ".join(map(_toml, value[1:6]))
        return _line(name, value[0]) + (f"  # or {others}" if others else "")
    return f"{name} = {_toml(value)}"


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)
