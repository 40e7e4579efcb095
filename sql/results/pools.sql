-- `results.assignment` by region and without contracted power, for studies with stores, contracts or
-- regions. One row a study, market, interval, region, supply class and carbon cost that have any.
CREATE TABLE results.pools (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    region VARCHAR NOT NULL,
    is_stored BOOLEAN NOT NULL,
    emission_factor DOUBLE NOT NULL,
    carbon_cost DOUBLE NOT NULL,
    assigned_mw DOUBLE NOT NULL
);
