-- One row a study in which demand may fall below its minimum.
CREATE TABLE inputs.lost_load (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    -- What welfare loses with each MWh below the minimum, the consumer's utility included, in $/MWh.
    lost_load_cost DOUBLE NOT NULL
);
