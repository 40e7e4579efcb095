"""The columns of each table that users supply."""

from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column

HEAT_RATE_SEGMENTS = 10


BUSES = (
    Column("bus_id", ("Bus ID", "bus"), "id", required=True),
    Column("load_mw", ("MW Load",), required=True, quantity=units.POWER, stems=("Load",)),
    Column("name", ("Bus Name",), "text"),
    Column("area", ("Area",), "id"),
    Column("zone", ("Zone",), "id"),
    Column("shunt_mw", ("MW Shunt G",), quantity=units.POWER),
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
    Column("reactance", ("X",), required=True, quantity=units.RATIO),
    Column("rating_mw", ("Cont Rating",), "limit", required=True, quantity=units.POWER),
    Column("tap", ("Tr Ratio",), quantity=units.RATIO, hints=("tap", "ratio")),
)
DC_LINES = (*_BRANCH_ENDS, Column("max_flow_mw", ("MW Load",), required=True, quantity=units.POWER))

GENERATORS = (
    Column("generator_id", ("GEN UID",), "id", required=True),
    Column("bus_id", ("Bus ID", "bus"), "id", required=True),
    Column("fuel", ("Fuel",), "text", required=True),
    Column("unit_type", ("Unit Type",), "text"),
    Column("category", ("Category",), "text"),
    Column("max_mw", ("PMax MW", "PMax"), "limit", required=True, quantity=units.POWER),
    Column(
        "min_mw",
        ("PMin MW", "PMin"),
        quantity=units.POWER,
        hints=("min(imum)? (mw|output|power|stable)",),
    ),
    Column(
        "stated_cost",
        ("Cost $/MWh",),
        quantity=units.Quantity(
            "$/MWh", {u: f for u, f in units.PRICE.factors.items() if "wh" in u}
        ),
        stems=("Cost", "Marginal Cost"),
        hints=("(variable|operating|energy) cost", "offer", "srmc", "^price"),
    ),
    Column("vom", ("VOM", "Variable O&M"), quantity=units.PRICE, hints=("o ?& ?m",)),
    Column(
        "fuel_price",
        ("Fuel Price $/MMBTU", "Fuel Price"),
        quantity=units.FUEL_PRICE,
        hints=("fuel cost",),
    ),
    Column(
        "co2_lbs_per_mmbtu",
        ("Emissions CO2 Lbs/MMBTU",),
        quantity=units.FUEL_CO2,
        stems=("Emissions CO2",),
        hints=("emission factor",),
    ),
    *(Column(f"output_{i}", (f"Output_pct_{i}",), "share") for i in range(HEAT_RATE_SEGMENTS)),
    Column("heat_rate_0", ("HR_avg_0",), quantity=units.HEAT_RATE, hints=("heat rate",)),
    *(
        Column(f"heat_rate_{i}", (f"HR_incr_{i}",), quantity=units.HEAT_RATE)
        for i in range(1, HEAT_RATE_SEGMENTS)
    ),
)

# These are read only if the scenario uses them.
RAMP_RATES = (Column("ramp_rate", ("Ramp Rate MW/Min", "Ramp Rate"), quantity=units.RAMP),)
COMMITMENT = (
    Column("min_up_h", ("Min Up Time Hr", "Min Up Time"), quantity=units.HOURS),
    Column("min_down_h", ("Min Down Time Hr", "Min Down Time"), quantity=units.HOURS),
    Column("start_heat", ("Start Heat Cold MBTU", "Start Heat Cold MMBTU")),
    Column("other_start_cost", ("Non Fuel Start Cost $", "Start Cost"), quantity=units.MONEY),
    Column("stop_cost", ("Non Fuel Shutdown Cost $",), quantity=units.MONEY),
)
STORE_UNITS = (
    Column("charge_mw", ("Pump Load MW",), quantity=units.POWER, stems=("Pump Load",)),
    Column("round_trip_efficiency", ("Storage Roundtrip Efficiency",), "share"),
)
STORE_VOLUMES = (
    Column("generator_id", ("GEN UID",), "id", required=True),
    Column("volume_gwh", ("Max Volume GWh",), required=True),
    Column("position", ("position",), "text"),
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
    Column("utility", ("utility",), required=True, quantity=units.PRICE),
    Column("carbon_cost", ("carbon_cost",), required=True, quantity=units.CARBON_PRICE),
    Column("name", ("consumer", "consumer id", "consumer name", "name"), "id"),
    Column("share", ("share", "load share"), "share"),
    Column("min_mw", ("min_mw",), quantity=units.POWER, stems=("min",)),
    Column("max_mw", ("max_mw",), quantity=units.POWER, stems=("max",)),
    Column("flexibility_min", ("flexibility_min", "min flexibility"), "share"),
    Column("flexibility_max", ("flexibility_max", "max flexibility"), "share"),
    Column("daily_energy_min", ("daily_energy_min", "min daily energy"), "share"),
    Column("daily_energy_max", ("daily_energy_max", "max daily energy"), "share"),
    Column("daily_mwh", ("daily_mwh",), quantity=units.ENERGY, stems=("daily energy", "daily")),
)

STORES = (
    Column("storage_id", ("name", "store", "storage", "storage id"), "id", required=True),
    Column("bus_id", ("bus", "bus id"), "id", required=True),
    Column("power_mw", ("power_mw", "power"), required=True, quantity=units.POWER),
    Column("energy_mwh", ("energy_mwh", "energy"), required=True, quantity=units.ENERGY),
    Column("round_trip_efficiency", ("round_trip_efficiency", "RTE"), "share", required=True),
    Column("cost", ("cost",), quantity=units.PRICE),
    Column("charge_mw", ("charge_mw", "charge", "charging power"), quantity=units.POWER),
    Column("inflow_mw", ("inflow_mw", "inflow"), quantity=units.POWER),
    Column("standing_loss", ("standing_loss", "self discharge"), "share"),
    Column("initial_mwh", ("initial_mwh", "initial", "initial level"), quantity=units.ENERGY),
)

CONTRACTS = (
    Column("consumer_id", ("consumer", "consumer id", "buyer"), "id", required=True),
    Column("generator_id", ("generator", "generator id", "GEN UID", "seller"), "id", required=True),
    Column("share", ("share",), "share", required=True),
    Column("strike_price", ("strike_price", "strike"), quantity=units.PRICE),
)

REGIONS = (
    Column("bus_id", ("bus", "bus id"), "id", required=True),
    Column("region", ("region",), "id", required=True),
)

EMISSION_FACTORS = (
    Column("generator_id", ("generator", "generator id", "GEN UID"), "id", required=True),
    Column(
        "emission_factor",
        ("emission_factor",),
        required=True,
        quantity=units.EMISSION_RATE,
    ),
)

TIME = (
    Column("timestamp", ("timestamp", "datetime", "interval_start"), "time"),
    Column(
        "interval_end", ("interval_end", "interval ending", "period ending", "end time"), "time"
    ),
    Column("date", ("date",), "time"),
    Column("time", ("time",), "time"),
    Column("year", ("Year",), "time"),
    Column("month", ("Month",), "time"),
    Column("day", ("Day",), "time"),
    Column("period", ("Period",), "time"),
    Column(
        "hour", ("Hour", "Hour Ending", "Hour End", "HE", "Hr End", "Hour Beginning", "HB"), "time"
    ),
    Column("minute", ("Minute",), "time"),
    Column("zone", ("Time Zone", "TZ", "UTC Offset"), "text"),
)
