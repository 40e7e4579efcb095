-- One row a study and generator. `analytics.generator_results` has each interval's limits.
-- The maximum is the lesser of max_mw and its series. The minimum is its series, or min_mw without
-- one, and is never above that interval's maximum.
CREATE TABLE inputs.generators (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    generator_id VARCHAR NOT NULL,
    bus_id VARCHAR NOT NULL,
    fuel VARCHAR,
    emission_factor DOUBLE NOT NULL,
    min_mw DOUBLE NOT NULL,
    max_mw DOUBLE NOT NULL,
    min_series_id VARCHAR,
    max_series_id VARCHAR,
    fixed_cost_usd_per_h DOUBLE NOT NULL
);
