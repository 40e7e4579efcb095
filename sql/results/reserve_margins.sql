-- What a generator's room for reserve is worth. One row a study, market, interval and generator for
-- which either price is above zero.
CREATE TABLE results.reserve_margins (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    generator_id VARCHAR NOT NULL,
    -- The dual of output + upward reserve ≤ available, $/MWh. It lowers the margin on energy.
    headroom_price DOUBLE NOT NULL,
    -- The dual of output − downward reserve ≥ minimum, $/MWh. It raises the margin on energy.
    footroom_price DOUBLE NOT NULL
);
