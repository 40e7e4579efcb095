-- Generators that are on or off. One row a study and such unit.
-- While it is on, a unit gives at least min_mw, and costs its offer steps and on_cost_usd_per_h.
CREATE TABLE inputs.commitment (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    generator_id VARCHAR NOT NULL,
    min_mw DOUBLE NOT NULL,
    on_cost_usd_per_h DOUBLE NOT NULL,
    start_cost_usd DOUBLE NOT NULL,
    min_up_intervals INTEGER NOT NULL,
    min_down_intervals INTEGER NOT NULL,
    -- What a stop costs.
    stop_cost_usd DOUBLE DEFAULT 0,
    -- The series that is its minimum while it is on, in place of min_mw.
    min_series_id VARCHAR,
    -- Its state before the source's first interval. Null, for all units, if the first day starts as it likes.
    initial_on BOOLEAN,
    -- For how many intervals it must stay in that state.
    initial_hold_intervals INTEGER DEFAULT 0
);
