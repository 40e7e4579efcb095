-- What generators pay for each tonne, in every market. `analytics.carbon_prices` has it by interval.
-- One row a study with a carbon price.
CREATE TABLE inputs.carbon_price (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    price_usd_per_t DOUBLE,  -- The price, $/t. Null if it follows a series.
    series_id VARCHAR  -- The series in inputs.series that has the price.
);
