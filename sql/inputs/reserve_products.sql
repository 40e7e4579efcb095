-- Reserve that the market must hold. One row a study and product. In an interval the requirement is
-- requirement_mw plus the series, if there is one.
CREATE TABLE inputs.reserve_products (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    product_id VARCHAR NOT NULL,
    direction VARCHAR NOT NULL,
    series_id VARCHAR,
    requirement_mw DOUBLE NOT NULL,  -- The requirement apart from any series, MW.
    shortage_cost DOUBLE NOT NULL
);
