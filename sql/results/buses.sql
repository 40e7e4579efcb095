-- One row a study, market, interval and bus.
CREATE TABLE results.buses (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    bus_id VARCHAR NOT NULL,
    nodal_price DOUBLE NOT NULL,
    angle_rad DOUBLE NOT NULL
);
