-- The variants of a study that `carbonclear explain` cleared. An infeasible interval has a cause and no tonnes.
-- One row a study, experiment, setting, market and sampled interval.
CREATE TABLE results.explanation_intervals (
    study VARCHAR NOT NULL,
    experiment VARCHAR NOT NULL,
    setting VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    starts_at TIMESTAMP NOT NULL,
    cause VARCHAR,
    emissions_t DOUBLE,
    bidders_t DOUBLE
);
