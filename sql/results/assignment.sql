-- Power assigned between classes. One row a study, market, interval, emission factor and carbon
-- cost that have any. `analytics.assignment` spreads it over generators and consumers.
CREATE TABLE results.assignment (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    emission_factor DOUBLE NOT NULL,
    carbon_cost DOUBLE NOT NULL,
    assigned_mw DOUBLE NOT NULL
);
