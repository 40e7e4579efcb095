-- What each class adds to its region's pool, after contracts, stores and transfers.
-- One row a study, market, interval, region and supply class.
CREATE VIEW analytics.supply_classes AS
SELECT
    study, market, interval_start, region, is_stored, emission_factor,
    sum(pool_mw) AS pool_mw,
    min(carbon_adjustment) AS lowest_adjustment,
    max(carbon_adjustment) AS highest_adjustment
FROM ledger.carbon
GROUP BY ALL;
