"""Hashes that tell what changed since a study was stored, and whether it may be continued."""

import hashlib
import json
from datetime import date

import polars as pl

from carbonclear.declarations import frame_columns
from carbonclear.errors import InputError
from carbonclear.inputs import LENGTH, WEIGHT, Inputs
from carbonclear.sources.scenario import PATH_KEYS, Scenario
from carbonclear.warehouse.studies import Block, StudyRecord

# These choose days or bound the effort, and make no other study.
_MAY_CHANGE = ("grid.first_day", "grid.last_day", "generators.commitment_time_limit")
# These say when a feed's days are ready. What they do to values shows in the days' hashes.
_FEED = "feed."
# These change only what is said of the results.
_LABELS = ("currency", "observed.", "columns.observed.")
# Format 2 hashed these optional columns even where they are empty. Never add to them.
_ALWAYS_HASHED = {
    "buses": ("name", "area", "latitude", "longitude"),
    "branches": ("susceptance_mw_per_rad", "phase_shift_rad"),
    "generators": ("fuel", "min_series_id", "max_series_id"),
    "consumers": ("series_id",),
    "contracts": ("strike_price",),
}
_CHANGES = {"clock": "the intervals' weights or lengths have changed"}


def describe_source(scenario: Scenario, files: dict[str, str], inputs: Inputs) -> StudyRecord:
    """The study that this source gives, with all its days.

    Hashes are of values, not of files, so saving a file in another form changes nothing.
    """
    tables = {name: _sha256(hashed_rows(name, table)) for name, table in inputs.tables().items()}
    if uneven := sorted({WEIGHT, LENGTH} & set(inputs.series.columns)):
        # Gaining weights makes another study, not a correction of its days.
        tables["clock"] = _sha256(uneven)
    series = inputs.series.select("interval_start", *sorted(inputs.series.columns[1:]))
    rules = [scenario.markets.carbon_tax, scenario.accounts.enabled, inputs.interval_minutes]
    rules += [scenario.generators.commitment_gap] * (not inputs.commitment.is_empty())
    common = _sha256([tables, rules, series.columns]).encode()

    blocks: dict[date, Block] = {}
    offset = 0
    for intervals, day in inputs.clock["day"].rle().struct.unnest().rows():
        values = series.slice(offset, intervals).cast({"interval_start": pl.Int64})
        content = values.to_numpy(order="c").astype("<f8") + 0.0
        blocks[day] = Block(day, intervals, hashlib.sha256(common + content.tobytes()).hexdigest())
        offset += intervals
    settings = scenario.model_dump(mode="json")
    return StudyRecord(settings, inputs.interval_minutes, files, tables, blocks)


def hashed_rows(name: str, table: pl.DataFrame) -> list[tuple[object, ...]]:
    """An optional column counts only if it leaves its default, so adding one changes no hash."""
    table = table.drop("source_row", strict=False)
    defaults = {
        column.name: column.default
        for column in frame_columns(f"inputs.{name}")
        if column.is_optional
        and column.name in table.columns
        and column.name not in _ALWAYS_HASHED.get(name, ())
    }
    used = [(c, *table[c]) for c in sorted(defaults) if set(table[c]) - {defaults[c]}]
    return [*table.drop(list(defaults)).rows(), *used]


def changed_settings(stored: StudyRecord, scenario: Scenario) -> list[str]:
    """The differences in words. Files count by their content, so their paths do not."""
    # Reading the stored settings as a scenario gives keys added since then their defaults.
    return differences_in(Scenario.model_validate(stored.settings).settings(), scenario.settings())


def differences_in(before: dict[str, object], now: dict[str, object]) -> list[str]:
    files = {key for key in PATH_KEYS if float not in (type(before.get(key)), type(now.get(key)))}
    return [
        f"{key} was {json.dumps(before.get(key))} and is now {json.dumps(now.get(key))}"
        for key in sorted((before.keys() | now.keys()) - {*files, *_MAY_CHANGE})
        if before.get(key) != now.get(key) and not key.startswith((*_LABELS, _FEED))
    ]


def has_other_labels(stored: StudyRecord, scenario: Scenario) -> bool:
    """Whether the same results would be shown, or set against observations, in another way."""
    before, now = Scenario.model_validate(stored.settings).settings(), scenario.settings()
    labels = [key for key in before | now if key.startswith(_LABELS) and key not in PATH_KEYS]
    return any(before.get(key) != now.get(key) for key in labels)


def refuse_conflict(study: str, stored: StudyRecord, source: StudyRecord) -> None:
    """Raise unless the source only adds days to the stored study or corrects their series."""
    differences = (
        changed_settings(stored, Scenario.model_validate(source.settings))
        or _changed_tables(stored, source)
        or _doubtful_days(stored, source)
    )
    refuse_differences(f"study '{study}'", differences)


def refuse_differences(what: str, differences: list[str]) -> None:
    if differences:
        raise InputError(
            "\n  ".join([f"The {what} was made from other inputs:", *differences])
            + "\nGive --replace to clear it anew, or --name to keep both."
        )


def _changed_tables(stored: StudyRecord, source: StudyRecord) -> list[str]:
    names = source.tables | stored.tables
    tables = [name for name in names if stored.tables.get(name) != source.tables.get(name)]
    differences = [_CHANGES.get(name, f"inputs.{name} has changed") for name in tables]
    if stored.interval_minutes != source.interval_minutes:
        differences.append(f"intervals were {stored.interval_minutes} minutes long")
    if not differences:
        return []
    known, read = set(stored.files.values()), set(source.files.values())
    new = [name for name, sha256 in source.files.items() if sha256 not in known]
    gone = [n for n, sha256 in stored.files.items() if sha256 not in read and n not in source.files]
    return [
        *differences,
        *(f"{name} is new or edited" for name in new),
        *(f"{name} is no longer read" for name in gone),
    ]


def _doubtful_days(stored: StudyRecord, source: StudyRecord) -> list[str]:
    """Changes that look like a wrong or cut-off file, not like a correction."""
    pairs = [
        (old, source.blocks[day]) for day, old in stored.blocks.items() if day in source.blocks
    ]
    for old, new in pairs:
        if new.intervals < old.intervals:
            return [f"{old.day} had {old.intervals} intervals and now has {new.intervals}"]
    before, now = stored.settings["grid"]["source"], source.settings["grid"]["source"]
    if before != now and any(old != new for old, new in pairs):
        return [f"grid.source was {before}, whose series differ from those of {now}"]
    return []


def _sha256(values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()
