-- The generators that may hold each reserve product. One row a study, product and such generator.
CREATE TABLE inputs.reserve_units (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    product_id VARCHAR NOT NULL,
    generator_id VARCHAR NOT NULL,
    max_mw DOUBLE NOT NULL  -- The most that it can hold: its ramp rate × the time to deliver, MW.
);
