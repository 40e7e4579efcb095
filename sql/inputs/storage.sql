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
    cost_usd_per_mwh DOUBLE NOT NULL
);
