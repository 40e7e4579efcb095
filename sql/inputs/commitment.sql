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
    min_down_intervals INTEGER NOT NULL
);
