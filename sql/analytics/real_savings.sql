-- How much of the fall in bidders' tonnes is a fall in emissions, and how much only moves to other consumers.
-- Real is claimed, less moved, less what is left in stores.
-- Bidders are the consumers with a positive carbon cost in `inputs.consumers`, also in the market with a tax.
-- One row a study and other market, against the standard market over all comparable intervals.
CREATE VIEW analytics.real_savings AS
WITH totals AS (
    SELECT study, market, sum(COLUMNS(* EXCLUDE (study, market, interval_start)))
    FROM analytics.interval_savings
    GROUP BY study, market
)

SELECT
    study,
    market,
    claimed_t,
    moved_t,
    real_t,
    CASE WHEN claimed_t > smallest_change * duration_h THEN real_t / claimed_t END AS real_share,
    standard_bidders_mwh / nullif(standard_demand_mwh, 0) AS bidding_share,
    duration_h AS hours,
    standard_demand_mwh,
    demand_mwh,
    standard_carbon_cost_at_bids_usd,
    carbon_cost_at_bids_usd,
    left_in_stores_t
FROM totals
CROSS JOIN checks.tolerances;
