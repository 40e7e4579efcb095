"""What a scenario says of a series file under `[columns.KEY]`, where the file leaves doubt."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, StringConstraints

from carbonclear.sources.tables.units import is_unit


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _hyphenated(value: object) -> object:
    return "-".join(value.lower().replace("_", " ").split()) if isinstance(value, str) else value


def _known_unit(unit: str) -> str:
    if not is_unit(unit):
        raise ValueError('expected a unit such as "MW", "kWh", "%" or "$/MWh"')
    return unit


def _known_zone(name: str) -> str:
    from carbonclear.sources.tables.zones import zone_named  # it loads Polars

    if zone_named(name) is None:
        raise ValueError('expected a time zone such as "UTC", "+01:00" or "America/New_York"')
    return name


_Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
_Texts = Annotated[tuple[_Text, ...], BeforeValidator(_listed)]
DateOrder = Literal["day-first", "month-first"]


class Layout(BaseModel):
    """Each setting that is left out is found from the file.

    Attributes:
        time: The header of the time, or those of the date and the time of day.
        name: The header of the column that says which series a row belongs to.
        value: The header of the column of values.
        unit: The values' unit.
        zone: The clock of times that carry no offset.
        labels: Whether a time is the start or the end of its interval.
        dates: The order in a date such as 03/04/2023.
        only: The rows to read, as the values that they have under these headers.
        rename: Our name for a series, by the file's. Series that get one name are added up.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    time: _Texts | None = None
    name: _Text | None = None
    value: _Text | None = None
    unit: Annotated[_Text, AfterValidator(_known_unit)] | None = None
    zone: Annotated[_Text, AfterValidator(_known_zone)] | None = None
    labels: Annotated[Literal["start", "end"], BeforeValidator(_hyphenated)] | None = None
    dates: Annotated[DateOrder, BeforeValidator(_hyphenated)] | None = None
    only: dict[str, _Texts] | None = None
    rename: dict[str, _Text] | None = None
