-- The values that no file gave, and that fill_minutes let a straight line supply. One row a study, interval and series.
CREATE TABLE meta.filled_values (
    study VARCHAR NOT NULL,
    feed_day DATE NOT NULL,  -- The local day.
    interval_start TIMESTAMP NOT NULL,
    feed VARCHAR NOT NULL,  -- The folder or pattern.
    series VARCHAR NOT NULL,  -- The series, as the files name it.
    value DOUBLE NOT NULL  -- What was filled in: power, a share or a price, as the series is.
);
