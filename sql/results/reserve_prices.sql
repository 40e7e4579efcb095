-- One row a study, market, feasible interval and reserve product.
CREATE TABLE results.reserve_prices (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    product_id VARCHAR NOT NULL,  -- The reserve product.
    shortage_mw DOUBLE NOT NULL,  -- The part of the requirement that no generator holds, MW.
    price DOUBLE NOT NULL  -- What a MW of the product earns for an hour, $/MWh.
);
