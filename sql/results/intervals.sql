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
    welfare_usd DOUBLE
);
