-- One row a study, market, interval and generator whose change from the interval before has a price.
CREATE TABLE results.ramps (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    generator_id VARCHAR NOT NULL,
    ramp_price DOUBLE NOT NULL
);
