"""A feed for a grid whose results can be worked by hand: one gas unit at 20 $/MWh and 0.5 t/MWh."""

from datetime import date, datetime, timedelta

from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario

FIRST = date(2023, 7, 1)
_GRID = """function mpc = two
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
 1 3 60 0 0 0 1 1 0 230 1 1.1 0.9;
 2 1 40 0 0 0 2 1 0 230 1 1.1 0.9;
];
mpc.gen = [
 1 0 0 0 0 1 100 1 900 0;
];
mpc.branch = [
 1 2 0 0.1 0 0 0 0 0 0 1 -360 360;
];
mpc.gencost = [
 2 0 0 2 20 0;
];
mpc.genfuel = {
 'ng';
};
"""
_SCENARIO = """[demand]
flexibility = [1, 1]

[emission_factors]
ng = 0.5

[grid]
source = "grid.m"
load_profile = "{load}"
{grid}

[feed]
settle_seconds = {settle}
{more}
"""


def day(number):
    return FIRST + timedelta(days=number - 1)


def write_scenario(folder, more="", *, load="load", grid="", settle=0):
    """`more` starts under [feed]."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "grid.m").write_text(_GRID)
    path = folder / "feed.toml"
    path.write_text(_SCENARIO.format(load=load, grid=grid, settle=settle, more=more))
    return path


def hourly(number, base=100):
    """A day's values by time: `base` at midnight, and one more each hour."""
    midnight = datetime.combine(day(number), datetime.min.time())
    return {midnight + timedelta(hours=hour): base + hour for hour in range(24)}


def write_file(path, values, header="total_mw", time="timestamp", form="%Y-%m-%d %H:%M"):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = [f"{start:{form}},{value}\n" for start, value in values.items()]
    path.write_text("".join([f"{time},{header}\n", *rows]))
    return path


def write_day(folder, number, base=100, *, suffix="", hours=(), feed="load", header="total_mw"):
    """`hours` replaces the cells of some hours. None leaves the row out."""
    hours = dict(hours)
    values = {t: hours.get(t.hour, value) for t, value in hourly(number, base).items()}
    path = folder / feed / f"{day(number)}{suffix}.csv"
    return write_file(path, {t: value for t, value in values.items() if value is not None}, header)


def read(scenario, cache=None):
    return read_source(load_scenario(scenario), cache)


def states(source):
    return [state.status for state in source.calendar.days.values()]


def loads(source):
    """The load that would be cleared, by time."""
    link = source.series.links[0]
    return dict(source.series.tables[link.file].frame["interval_start", link.column].rows())
