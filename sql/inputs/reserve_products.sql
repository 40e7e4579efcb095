-- Reserve that the market must hold. One row a study and product. In an interval the requirement is
-- requirement_mw plus the series, if there is one.
CREATE TABLE inputs.reserve_products (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    product_id VARCHAR NOT NULL,  -- The reserve product.
    direction VARCHAR NOT NULL,  -- up (room to raise output) or down (room to lower it).
    series_id VARCHAR,
    requirement_mw DOUBLE NOT NULL,  -- The requirement apart from any series, MW.
    shortage_cost DOUBLE NOT NULL  -- What each MW that is not held costs for an hour, $/MWh.
);
