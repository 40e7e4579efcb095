-- One row a study with stores, contracts or regions, market, interval, region and supply class.
CREATE TABLE results.pool_prices (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    region VARCHAR NOT NULL,
    is_stored BOOLEAN NOT NULL,
    emission_factor DOUBLE NOT NULL,
    carbon_adjustment DOUBLE NOT NULL
);
