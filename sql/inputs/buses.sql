-- One row a study and bus.
CREATE TABLE inputs.buses (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    bus_id VARCHAR NOT NULL,
    name VARCHAR,
    area VARCHAR,
    latitude DOUBLE,
    longitude DOUBLE
);
