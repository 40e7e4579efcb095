-- One row a study, market, day and consumer with a daily band, at the day's first interval.
CREATE TABLE results.daily_energy (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    consumer_id VARCHAR NOT NULL,
    daily_price DOUBLE NOT NULL
);
