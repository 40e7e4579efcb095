-- One row a study, market, interval and generator.
CREATE TABLE results.generators (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    generator_id VARCHAR NOT NULL,
    dispatch_mw DOUBLE NOT NULL,
    carbon_adjustment DOUBLE NOT NULL,
    price DOUBLE NOT NULL
);
