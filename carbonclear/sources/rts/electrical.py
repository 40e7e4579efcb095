"""The columns of an RTS-GMLC folder that only losses and AC flow need, by `grid.power_flow`."""

from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column

_MVAR = units.Quantity("MVAr", {"mvar": 1, "kvar": 1e-3})
_RESISTANCE = Column("resistance", ("R",), required=True, quantity=units.RATIO)

BRANCHES = {
    "losses": (_RESISTANCE,),
    "ac": (_RESISTANCE, Column("charging", ("B",), required=True, quantity=units.RATIO)),
}
BUSES = {
    "ac": (
        Column("load_mvar", ("MVAR Load",), required=True, quantity=_MVAR),
        Column("shunt_mvar", ("MVAR Shunt B",), quantity=_MVAR),
        Column("min_voltage", ("V Min", "Vmin"), quantity=units.RATIO),
        Column("max_voltage", ("V Max", "Vmax"), quantity=units.RATIO),
    )
}
GENERATORS = {
    "ac": (
        Column("max_mvar", ("QMax MVAR", "QMax"), required=True, quantity=_MVAR),
        Column("min_mvar", ("QMin MVAR", "QMin"), required=True, quantity=_MVAR),
    )
}
