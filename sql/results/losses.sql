-- Who answers for the power lost in branches. One row a study with lossy branches, market, feasible interval
-- and consumer.
CREATE TABLE results.losses (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    consumer_id VARCHAR NOT NULL,
    -- Its share of the interval's baseline demand, which is the middle of each consumer's limits.
    loss_share DOUBLE NOT NULL,
    -- Its share of all losses, which is assigned to it beside its demand.
    losses_mw DOUBLE NOT NULL
);
