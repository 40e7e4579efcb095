"""The `[columns.KEY]` sections of a scenario, whose settings have the keys `columns.KEY.NAME`."""

import difflib
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from carbonclear.discovery import plugins
from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources.tables.layout import Layout

_SERIES_KEYS = (
    *("load_profile", "availability", "marginal_costs", "inflow", "carbon_price", "observed"),
    *(plugin.name for plugin in plugins()),
)


def _nested(values: object) -> object:
    """Dotted settings as a section for each key."""
    if not isinstance(values, dict):
        return values
    sections: dict[str, Any] = {}
    for dotted, value in values.items():
        key, _, setting = dotted.partition(".")
        sections[key] = sections.get(key, {}) | {setting: value} if setting else value
    return sections


Columns = Annotated[dict[str, Layout], BeforeValidator(_nested)]


def column_settings(sections: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    """Those that are set, under their dotted keys."""
    for key, section in sections.items():
        if isinstance(section, dict):
            yield from ((f"columns.{key}.{k}", v) for k, v in section.items() if v is not None)
        else:
            yield f"columns.{key}", section


def column_key(key: str, place: str) -> str:
    """`key`, if it names a setting of a series key."""
    series_key, _, setting = key[:200].removeprefix("columns.").partition(".")
    if series_key not in _SERIES_KEYS:
        near = difflib.get_close_matches(series_key, _SERIES_KEYS, 1, 0.5) or _SERIES_KEYS
        raise InputError(
            f"{place}'{series_key}' under [columns] is no series key. Name the section after the "
            f"key of its file, as in [columns.{near[0]}]."
        )
    if setting not in Layout.model_fields:
        raise InputError(
            f"{place}unknown key '{key[:200]}'. [columns.{series_key}] takes "
            f"{', '.join(Layout.model_fields)}."
        )
    return key


def unused_columns(settings: Mapping[str, object]) -> list[Finding]:
    """A warning about the sections for keys that name no file."""
    given = {key.split(".")[1] for key in settings if key.startswith("columns.")}
    for key, value in settings.items():
        section, _, name = key.partition(".")
        if isinstance(value, str) or value is True:
            given -= {section if name in ("file", "series", "from_grid") else name}
    rows = [OffendingRow(None, f"[columns.{key}]") for key in sorted(given)]
    return warning(
        "scenario",
        "a file for each [columns] section",
        "Name the file, or remove the section.",
        rows,
        outcome="# [section has|sections have] no effect, for lack of a file",
    )
