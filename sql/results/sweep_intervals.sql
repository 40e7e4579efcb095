-- Status and totals of a sweep's clearings. One row a sweep, clearing and interval.
-- `analytics.sweep_intervals` shows them by member and market.
CREATE TABLE results.sweep_intervals (
    sweep VARCHAR NOT NULL,
    clearing_id VARCHAR NOT NULL,
    starts_at TIMESTAMP NOT NULL,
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
    -- Its start on the clock of the sweep's time zone. Null if that is starts_at.
    local_start TIMESTAMP,
    -- Energy lost in DC branches.
    losses_mwh DOUBLE DEFAULT 0,
    -- Demand below consumers' minimums that was not served.
    lost_load_mwh DOUBLE DEFAULT 0,
    allowance_cost_usd DOUBLE DEFAULT 0
);
