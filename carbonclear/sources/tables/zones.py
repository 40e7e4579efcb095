"""Time zones as files and scenarios name them: a fixed offset, or a place whose clocks change."""

import re
from functools import lru_cache

import polars as pl

# Hours east of UTC. CST is North America's, and BST is Britain's.
_FIXED = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2},
    **{"eest": 3, "ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7},
    **{"mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}
# Operators' words for the time on the wall, such as Eastern Prevailing Time.
_PREVAILING = {
    **dict.fromkeys(("ept", "et", "est/edt"), "America/New_York"),
    **dict.fromkeys(("cpt", "ct", "cst/cdt"), "America/Chicago"),
    **dict.fromkeys(("mpt", "mt", "mst/mdt"), "America/Denver"),
    **dict.fromkeys(("ppt", "pt", "pst/pdt"), "America/Los_Angeles"),
    "cet/cest": "Europe/Brussels",
    "eet/eest": "Europe/Athens",
    "wet/west": "Europe/Lisbon",
    "gmt/bst": "Europe/London",
}
_IN_HEADER = re.compile(
    r"(?i)(?:utc|gmt)\s*[+-]\d[\d:]*|[+-]\d\d:\d\d|[a-z]+/[a-z_/-]+|[a-z]+", re.ASCII
)


def zone_offset(zone: pl.Expr) -> pl.Expr:
    """Minutes east of UTC for 'est', '+01:00' or 'utc-5'; null if unknown."""
    parts = zone.str.extract_groups(r"^(?:utc|gmt)?\s*([+-]?)(\d{1,2}):?(\d{2})?$").struct
    minutes = parts[1].cast(pl.Int64, strict=False) * 60 + parts[2].cast(
        pl.Int64, strict=False
    ).fill_null(0)
    named = zone.replace_strict(_FIXED, default=None, return_dtype=pl.Int64) * 60
    return pl.coalesce(named, pl.when(parts[0] == "-").then(-minutes).otherwise(minutes))


@lru_cache(maxsize=1000)
def fixed_offset(zone: str) -> int | None:
    """
    >>> fixed_offset("pst"), fixed_offset("+05:30"), fixed_offset("Europe/Berlin")
    (-480, 330, None)
    """
    if zone in _FIXED or not any(map(str.isdigit, zone)):
        return _FIXED[zone] * 60 if zone in _FIXED else None
    minutes: int | None = pl.select(zone_offset(pl.lit(zone))).item()
    return minutes if minutes is not None and abs(minutes) <= 14 * 60 else None


def zone_named(text: str) -> str | None:
    """A fixed zone in lower case, or the name of a place. None if it is neither.

    >>> zone_named("PST"), zone_named("EPT"), zone_named("Mars/Olympus")
    ('pst', 'America/New_York', None)
    """
    lower = text.strip().lower()
    if fixed_offset(lower) is not None:
        return "utc" if lower in ("z", "gmt") else lower
    if lower in _PREVAILING or "/" not in lower:
        return _PREVAILING.get(lower)
    for place in (text.strip(), text.strip().title()):
        try:
            pl.Series([0], dtype=pl.Datetime("us", "UTC")).dt.convert_time_zone(place)
        except pl.exceptions.PolarsError:
            continue
        return place
    return None


def prevailing_zone(standard: str) -> str | None:
    """The place whose winter time is `standard`, such as 'cet'."""
    return next((p for name, p in _PREVAILING.items() if name.startswith(f"{standard}/")), None)


def zone_in(header: str) -> str | None:
    """
    >>> zone_in("datetime_beginning_ept"), zone_in("MTU (CET/CEST)"), zone_in("Time (UTC+1)")
    ('America/New_York', 'Europe/Brussels', 'utc+1')
    """
    header = re.sub(r"(?<=[a-z])(?=UTC|GMT|Utc|Gmt)", " ", header[:200])
    return next(filter(None, map(zone_named, _IN_HEADER.findall(header))), None)
