-- One row a study with delivery regions and bus.
CREATE TABLE inputs.regions (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    bus_id VARCHAR NOT NULL,
    region VARCHAR NOT NULL,
    island INTEGER NOT NULL
);
