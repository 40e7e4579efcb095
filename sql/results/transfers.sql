-- Claims sent between regions. One row a study, market, interval, direction and supply class that have
-- any.
CREATE TABLE results.transfers (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    from_region VARCHAR NOT NULL,
    to_region VARCHAR NOT NULL,
    is_stored BOOLEAN NOT NULL,
    emission_factor DOUBLE NOT NULL,
    sent_mw DOUBLE NOT NULL
);
