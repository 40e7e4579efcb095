-- In each interval, every offer step of the generator costs `scale` times the series more.
-- One row a study and generator whose cost varies.
CREATE TABLE inputs.cost_series (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    generator_id VARCHAR NOT NULL,
    series_id VARCHAR NOT NULL,
    scale DOUBLE NOT NULL
);
