-- One row a study, market, interval and store.
CREATE TABLE results.storage (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    storage_id VARCHAR NOT NULL,
    charge_mw DOUBLE NOT NULL,
    discharge_mw DOUBLE NOT NULL,
    level_mwh DOUBLE NOT NULL,
    -- The part of its inflow that it lets go.
    spill_mw DOUBLE DEFAULT 0
);
