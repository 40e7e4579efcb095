-- Voltage limits and reactive power under `power_flow = "ac"`. One row such a study and bus.
CREATE TABLE inputs.ac_buses (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    bus_id VARCHAR NOT NULL,
    min_voltage_pu DOUBLE NOT NULL,  -- The lowest voltage, per unit.
    max_voltage_pu DOUBLE NOT NULL,  -- The highest voltage, per unit.
    -- What its shunt draws at 1 per unit, which is a fixed consumer or injection. The rest counts as a loss.
    shunt_mw DOUBLE NOT NULL,
    shunt_mvar DOUBLE NOT NULL,  -- The reactive power that its shunt gives at 1 per unit.
    min_mvar DOUBLE NOT NULL,  -- The least reactive power of its generators together.
    max_mvar DOUBLE NOT NULL,  -- The most reactive power of its generators together.
    mvar_per_mw DOUBLE NOT NULL,  -- The reactive demand of each MW of its consumers of the kind `load`.
    fixed_load_mvar DOUBLE NOT NULL  -- Its reactive demand, if it has no active load.
);
