-- The state that a day started from. One row a study, market, day that did not start free, and
-- committed unit, at the day's first interval.
CREATE TABLE results.opening_states (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    generator_id VARCHAR NOT NULL,
    is_on BOOLEAN NOT NULL,
    hold_intervals INTEGER NOT NULL
);
