-- The bids. One row a study and consumer. A limit is its MW plus its share of the series.
CREATE TABLE inputs.consumers (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    consumer_id VARCHAR NOT NULL,
    bus_id VARCHAR NOT NULL,
    -- load (part of a bus's load), new (with limits of its own), shunt (a fixed conductance), or
    -- generator (a generator's range below zero, whose utility counts as avoided generation cost).
    kind VARCHAR NOT NULL,
    utility DOUBLE NOT NULL,
    carbon_cost DOUBLE NOT NULL,
    min_mw DOUBLE NOT NULL,
    max_mw DOUBLE NOT NULL,
    series_id VARCHAR,
    min_share DOUBLE NOT NULL,
    max_share DOUBLE NOT NULL
);
