-- One row a study, market, interval and committed unit.
CREATE TABLE results.commitment (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    generator_id VARCHAR NOT NULL,
    is_on BOOLEAN NOT NULL,
    is_start BOOLEAN NOT NULL,
    hold_intervals INTEGER NOT NULL
);
