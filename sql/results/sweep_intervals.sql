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
    welfare_usd DOUBLE
);
