-- Loads, availabilities and varying costs of the cleared days.
-- One row a study, interval and series.
CREATE TABLE inputs.series (
    study VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    series_id VARCHAR NOT NULL,
    value_mw DOUBLE NOT NULL
);
