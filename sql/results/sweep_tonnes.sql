-- The emissions assigned over a clearing's feasible intervals.
-- One row a sweep, clearing and consumer whose own bid is swept.
CREATE TABLE results.sweep_tonnes (
    sweep VARCHAR NOT NULL,
    clearing_id VARCHAR NOT NULL,
    consumer_id VARCHAR NOT NULL,
    assigned_t DOUBLE NOT NULL
);
