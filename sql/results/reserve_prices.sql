-- One row a study, market, feasible interval and reserve product.
CREATE TABLE results.reserve_prices (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    product_id VARCHAR NOT NULL,
    shortage_mw DOUBLE NOT NULL,
    price DOUBLE NOT NULL  -- What a MW of the product earns for an hour, $/MWh.
);
