-- Limits like those of `inputs.consumers`, which only a day's mean demand must meet. One row a study
-- and consumer with a daily band.
CREATE TABLE inputs.daily_energy (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    consumer_id VARCHAR NOT NULL,
    min_mw DOUBLE NOT NULL,
    max_mw DOUBLE NOT NULL,
    min_share DOUBLE NOT NULL,
    max_share DOUBLE NOT NULL
);
