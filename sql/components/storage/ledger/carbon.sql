-- A store takes generated power from the pool, and gives stored power back with its losses in the factor.
SELECT
    study, market, interval_start, region,
    unnest([false, true]) AS is_stored,
    unnest([emission_factor, discharge_factor]) AS emission_factor,
    unnest([-charge_mw, discharge_mw]) AS pool_mw
FROM analytics.storage_flows;
