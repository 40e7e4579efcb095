"""The columns of each table that users supply."""

from carbonclear.sources.tables.columns import Column

HEAT_RATE_SEGMENTS = 10

_PER_MWH = ("$/MWh", "USD/MWh", "EUR/MWh", "per MWh", "USD per MWh")
_PER_TONNE = tuple(
    f"{money}{mass}"
    for money in ("$/", "USD/", "EUR/", "per ", "USD per ")
    for mass in ("t", "tonne", "tCO2", "tCO₂", "tCO2e")
)

BUSES = (
    Column("bus_id", ("Bus ID", "bus"), "id", required=True),
    Column("load_mw", ("MW Load",), required=True),
    Column("name", ("Bus Name",), "text"),
    Column("area", ("Area",), "id"),
    Column("zone", ("Zone",), "id"),
    Column("shunt_mw", ("MW Shunt G",)),
    Column("latitude", ("lat", "latitude")),
    Column("longitude", ("lng", "lon", "longitude")),
)

_BRANCH_ENDS = (
    Column("branch_id", ("UID",), "id", required=True),
    Column("from_bus_id", ("From Bus",), "id", required=True),
    Column("to_bus_id", ("To Bus",), "id", required=True),
)
BRANCHES = (
    *_BRANCH_ENDS,
    Column("reactance", ("X",), required=True),
    Column("rating_mw", ("Cont Rating",), required=True, units=("MW",)),
    Column("tap", ("Tr Ratio",)),
)
DC_LINES = (*_BRANCH_ENDS, Column("max_flow_mw", ("MW Load",), required=True))

GENERATORS = (
    Column("generator_id", ("GEN UID",), "id", required=True),
    Column("bus_id", ("Bus ID", "bus"), "id", required=True),
    Column("fuel", ("Fuel",), "text", required=True),
    Column("max_mw", ("PMax MW", "PMax"), required=True),
    Column("min_mw", ("PMin MW", "PMin")),
    Column("stated_cost", ("Cost $/MWh",)),
    Column("fuel_price", ("Fuel Price $/MMBTU", "Fuel Price")),
    Column("co2_lbs_per_mmbtu", ("Emissions CO2 Lbs/MMBTU",)),
    *(Column(f"output_{i}", (f"Output_pct_{i}",), "share") for i in range(HEAT_RATE_SEGMENTS)),
    Column("heat_rate_0", ("HR_avg_0",)),
    *(Column(f"heat_rate_{i}", (f"HR_incr_{i}",)) for i in range(1, HEAT_RATE_SEGMENTS)),
)

POINTERS = (
    Column("simulation", ("Simulation",), "text", required=True),
    Column("category", ("Category",), "text", required=True),
    Column("target", ("Object",), "id", required=True),
    Column("parameter", ("Parameter",), "text", required=True),
    Column("data_file", ("Data File",), "text", required=True),
)
STORAGE = (
    Column("generator_id", ("GEN UID",), "id", required=True),
    Column("storage", ("Storage",), "id", required=True),
)
SIMULATION_OBJECTS = (
    Column("parameter", ("Simulation_Parameters",), "text", required=True),
    Column("day-ahead", ("DAY_AHEAD",), "id"),
    Column("real-time", ("REAL_TIME",), "id"),
)

BIDS = (
    Column("bus_id", ("bus", "bus id"), "id", required=True),
    Column("utility", ("utility",), required=True, units=_PER_MWH),
    Column("carbon_cost", ("carbon_cost",), required=True, units=_PER_TONNE),
    Column("name", ("consumer", "consumer id", "consumer name", "name"), "id"),
    Column("share", ("share", "load share"), "share"),
    Column("min_mw", ("min_mw",)),
    Column("max_mw", ("max_mw",)),
    Column("flexibility_min", ("flexibility_min", "min flexibility"), "share"),
    Column("flexibility_max", ("flexibility_max", "max flexibility"), "share"),
)

EMISSION_FACTORS = (
    Column("generator_id", ("generator", "generator id", "GEN UID"), "id", required=True),
    Column(
        "emission_factor",
        ("emission_factor",),
        required=True,
        units=("t/MWh", "tCO2/MWh", "t per MWh"),
    ),
)

TIME = (
    Column("timestamp", ("timestamp", "datetime", "interval_start"), "text", units=("UTC",)),
    Column("date", ("date",), "text"),
    Column("time", ("time",), "text", units=("UTC",)),
    Column("year", ("Year",), "id"),
    Column("month", ("Month",), "id"),
    Column("day", ("Day",), "id"),
    Column("period", ("Period",), "id"),
)
