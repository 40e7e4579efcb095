-- One row a study, market, interval, reserve product and generator that holds some of it.
CREATE TABLE results.reserves (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    product_id VARCHAR NOT NULL,
    generator_id VARCHAR NOT NULL,
    reserve_mw DOUBLE NOT NULL
);
