"""The parts that every page is made of, and the one function that turns them into HTML.

Parts hold plain text only. The template escapes all of it, so users' names stay text.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, is_dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from carbonclear.currency import DEFAULT_CURRENCY, in_currency
from carbonclear.reporting.chart_script import chart_script

Tone = Literal["plain", "good", "warning", "bad"]
Shown = TypeVar("Shown")

_NUMBER = re.compile(r"[-+−]?\$?[\d,.]+(e[-+]?\d+)?%?|–")


@dataclass(frozen=True)
class Badge:
    """A table cell that gives a verdict."""

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Note:
    """A paragraph that stands out. Its line breaks are kept."""

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Link:
    text: str
    target: str


@dataclass(frozen=True)
class Tile:
    """One large number."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Table:
    """Columns that hold only numbers are aligned to the right."""

    titles: Sequence[str]
    rows: Sequence[Sequence[str | Badge]]
    caption: str = ""

    @classmethod
    def of(cls, records: Sequence[Mapping[str, str | Badge]], caption: str = "") -> "Table":
        return cls(list(records[0]) if records else [], [[*r.values()] for r in records], caption)

    @property
    def numeric(self) -> list[bool]:
        return [
            all(isinstance(cell, str) and _NUMBER.fullmatch(cell) for cell in column if cell)
            for column in zip(*self.rows, strict=True)
        ]


@dataclass(frozen=True)
class Figure:
    """A Vega-Lite chart with its data. `charts.figure` makes one."""

    title: str
    spec: dict[str, Any]
    caption: str = ""


@dataclass(frozen=True)
class Row:
    """Parts side by side, as far as the screen is wide enough."""

    parts: Sequence[Figure] | Sequence[Tile]


@dataclass(frozen=True)
class Folded:
    """Detail that opens on a click."""

    title: str
    parts: Sequence["Part"]


@dataclass(frozen=True)
class Heading:
    text: str


# A bare string is a paragraph.
Part = str | Heading | Note | Link | Table | Figure | Row | Folded


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]

    @property
    def anchor(self) -> str:
        return re.sub(r"\W+", "-", self.title.lower())


def render_page(
    kind: str,
    name: str,
    headline: str,
    opening: Sequence[Part],
    sections: Sequence[Section | None],
    currency: str = DEFAULT_CURRENCY,
) -> str:
    """One HTML file that needs no network.

    Args:
        kind: What the page is, such as "Study report".
        name: What it is about, such as the study's name.
        headline: The main finding, in a sentence.
        opening: What stands under the headline.
        sections: None stands for a section with nothing to show.
        currency: What `$` stands for in all of them.
    """
    headline, opening, sections = with_currency((headline, opening, sections), currency)
    shown = [section for section in sections if section]
    parts = [*opening, *(part for section in shown for part in section.parts)]
    return (
        _environment()
        .get_template("page.html")
        .render(
            kind=kind,
            name=name,
            headline=headline,
            opening=opening,
            sections=shown,
            chart_script=chart_script() if figures_in(parts) else None,
        )
    )


def with_currency(shown: Shown, currency: str) -> Shown:
    """Parts or sections with the currency's sign in all their text, that of charts included."""

    def labelled(value: Any) -> Any:
        if isinstance(value, str):
            return in_currency(value, currency)
        if isinstance(value, dict):
            return {key: labelled(member) for key, member in value.items()}
        if isinstance(value, list | tuple):
            return [labelled(member) for member in value]
        if is_dataclass(value) and not isinstance(value, type):
            return replace(value, **labelled(vars(value)))
        return value

    return shown if currency == DEFAULT_CURRENCY else labelled(shown)


def figures_in(parts: Sequence[Part | Tile]) -> list[Figure]:
    found = []
    for part in parts:
        if isinstance(part, Figure):
            found.append(part)
        elif isinstance(part, Row | Folded):
            found.extend(figures_in(part.parts))
    return found


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda part: type(part).__name__
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
