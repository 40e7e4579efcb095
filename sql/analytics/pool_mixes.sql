-- The mix that equal bids get. One row a study, market, interval, region and carbon cost that have any.
CREATE VIEW analytics.pool_mixes AS
SELECT
    study, market, interval_start, region, carbon_cost,
    sum(emission_factor * assigned_mw) / sum(assigned_mw) AS intensity_t_per_mwh,
    sum((emission_factor = 0)::INTEGER * assigned_mw) / sum(assigned_mw) AS carbon_free_share
FROM analytics.pool_assignment
GROUP BY ALL;
