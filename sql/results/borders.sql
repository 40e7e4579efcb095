-- One row a study, market, interval and pair of regions that branches join.
CREATE TABLE results.borders (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    region VARCHAR NOT NULL,
    other_region VARCHAR NOT NULL,
    delivery_price DOUBLE NOT NULL
);
