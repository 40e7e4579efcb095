-- One row a study and generator with a ramp limit.
CREATE TABLE inputs.ramps (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    generator_id VARCHAR NOT NULL,
    ramp_mw DOUBLE NOT NULL,
    -- The most that its output may fall in an interval. Null if that is ramp_mw too.
    ramp_down_mw DOUBLE,
    -- The most that a committed unit gives in the interval of its start. Null: its minimum, or ramp_mw if that is more.
    start_mw DOUBLE,
    -- Likewise in the interval before its stop, with the limit on falling.
    stop_mw DOUBLE,
    -- Its output before the source's first interval. Null if it starts at any output.
    initial_mw DOUBLE
);
