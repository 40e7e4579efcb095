-- Status and totals. One row a study, market and interval.
-- An infeasible interval has no totals, and no rows in the other `results` tables.
CREATE TABLE results.intervals (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    duration_h DOUBLE NOT NULL,
    status VARCHAR NOT NULL,
    cause VARCHAR,
    solver VARCHAR NOT NULL,
    emissions_t DOUBLE,
    generation_cost_usd DOUBLE,
    generation_mwh DOUBLE,
    carbon_cost_usd DOUBLE,
    welfare_usd DOUBLE,
    -- How long the interval lasts, for stores. Null if that is duration_h, the hours that it stands for.
    length_h DOUBLE,
    -- Its start on the clock of the study's time zone. Null if that is interval_start.
    local_start TIMESTAMP,
    -- Energy lost in the network.
    losses_mwh DOUBLE DEFAULT 0,
    -- Demand below consumers' minimums that was not served.
    lost_load_mwh DOUBLE DEFAULT 0,
    allowance_cost_usd DOUBLE DEFAULT 0
);
