-- Each generator's cost curve from 0 MW upward. One row a study, generator and step.
-- Every generator has at least one. Its steps join up from 0 to max_mw and never get cheaper.
CREATE TABLE inputs.offer_steps (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    generator_id VARCHAR NOT NULL,
    from_mw DOUBLE NOT NULL,
    to_mw DOUBLE NOT NULL,
    cost_usd_per_mwh DOUBLE NOT NULL
);
