-- One row a study, market, interval and bus.
CREATE TABLE results.buses (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    bus_id VARCHAR NOT NULL,
    nodal_price DOUBLE NOT NULL,
    -- Its voltage angle against the island's first bus, rad. Null with AC flow, whose relaxation has no angles.
    angle_rad DOUBLE
);
