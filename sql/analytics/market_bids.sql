-- The bids as each market counts them. One row a study, market and consumer.
CREATE VIEW analytics.market_bids AS
SELECT
    study,
    market,
    consumer_id,
    bus_id,
    kind,
    utility,
    CASE WHEN takes_carbon_bids THEN carbon_cost ELSE 0 END AS carbon_cost,
    min_mw,
    max_mw,
    series_id,
    min_share,
    max_share
FROM inputs.consumers
JOIN inputs.markets USING (study);
