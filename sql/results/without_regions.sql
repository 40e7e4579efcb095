-- The carbon-aware market cleared again as one region, with the same deliverable contracts. One row a
-- study with regions, and feasible interval.
CREATE TABLE results.without_regions (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    emissions_t DOUBLE NOT NULL,
    welfare_usd DOUBLE NOT NULL
);
