-- One row a study and store.
CREATE TABLE inputs.storage (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    storage_id VARCHAR NOT NULL,
    bus_id VARCHAR NOT NULL,
    max_charge_mw DOUBLE NOT NULL,
    max_discharge_mw DOUBLE NOT NULL,
    energy_mwh DOUBLE NOT NULL,
    charge_efficiency DOUBLE NOT NULL,
    discharge_efficiency DOUBLE NOT NULL,
    cost_usd_per_mwh DOUBLE NOT NULL,
    -- 'day' if it ends each day as it began it, 'study' if it ends the study so, and 'none' if it starts from initial_mwh.
    cycle VARCHAR DEFAULT 'day',
    -- The level before the first interval, where the cycle is 'none'.
    initial_mwh DOUBLE DEFAULT 0,
    -- Carbon-free energy that flows into its level, in MW. The series, if any, is added.
    inflow_mw DOUBLE DEFAULT 0,
    -- The series of its inflow.
    inflow_series_id VARCHAR,
    -- The share of its level that it loses in an hour.
    standing_loss DOUBLE DEFAULT 0,
    -- In $ for each MWh that it takes from the grid.
    charge_cost_usd_per_mwh DOUBLE DEFAULT 0
);
