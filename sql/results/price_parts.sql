-- Two of the three parts of a nodal price. `analytics.price_parts` has all three.
-- One row a study with losses or AC flow, market, feasible interval and bus.
CREATE TABLE results.price_parts (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    bus_id VARCHAR NOT NULL,
    congestion_price DOUBLE NOT NULL,  -- What the branches' shadow prices add to the energy price, in $/MWh.
    loss_price DOUBLE NOT NULL  -- What marginal losses add to the energy price, in $/MWh.
);
