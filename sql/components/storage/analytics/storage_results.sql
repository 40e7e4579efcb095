-- What a store pays for each class of power, and gets for it later.
-- One row a study, market, interval, store and emission factor.
CREATE VIEW analytics.storage_results AS
SELECT
    flows.*,
    nodal_price + bought.carbon_adjustment AS charge_price,
    nodal_price + sold.carbon_adjustment AS discharge_price,
    discharge_price * discharge_mw - charge_price * charge_mw AS revenue_usd_per_h
FROM analytics.storage_flows AS flows
JOIN results.buses USING (study, market, interval_start, bus_id)
JOIN (FROM results.pool_prices WHERE NOT is_stored) AS bought
    USING (study, market, interval_start, region, emission_factor)
JOIN (SELECT * RENAME (emission_factor AS discharge_factor) FROM results.pool_prices WHERE is_stored)
    AS sold USING (study, market, interval_start, region, discharge_factor);
