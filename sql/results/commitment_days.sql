-- One row a study with commitment, market and feasible day, at the day's first interval.
CREATE TABLE results.commitment_days (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    starts_free BOOLEAN NOT NULL,
    gap_usd DOUBLE NOT NULL,
    allowed_gap_usd DOUBLE NOT NULL
);
