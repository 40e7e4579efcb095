-- What links a ramp-limited generator's day to its neighbours. One row a study with windows, market,
-- generator whose ramp can bind, and first or last interval of a day.
CREATE TABLE results.ramp_edges (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    generator_id VARCHAR NOT NULL,
    -- Its output before the day's first interval. Null in other intervals, and if the day starts at any output.
    opening_mw DOUBLE,
    -- The price of its next change, as it counts in the day's last interval, in $/MWh. Null in other intervals.
    closing_ramp_price DOUBLE
);
