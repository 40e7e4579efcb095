-- The totals in `results.intervals` are the sums of the detailed rows.
-- One row a study, market, feasible interval and total.
CREATE VIEW residuals.stored_totals AS
WITH supply AS (
    SELECT
        study, market, interval_start,
        sum(dispatch_mw) AS generation,
        sum(dispatch_mw * emission_factor) AS emissions,
        sum(variable_cost_usd_per_h + fixed_cost_usd_per_h) AS cost,
        sum(tax_usd_per_h) AS tax
    FROM analytics.generator_costs
    JOIN inputs.generators USING (study, generator_id)
    GROUP BY ALL
),

demand AS (
    SELECT
        study, market, interval_start,
        sum(utility * demand_mw) AS utility,
        sum(CASE WHEN kind = 'generator' THEN utility * demand_mw ELSE 0 END) AS avoided_cost
    FROM results.consumers
    JOIN inputs.consumers AS bids USING (study, consumer_id)
    GROUP BY ALL
),

carbon AS (
    SELECT study, market, interval_start, sum(carbon_cost * emission_factor * assigned_mw) AS bids
    FROM results.assignment
    GROUP BY ALL
),

stores AS (
    SELECT study, market, interval_start, sum(cost_usd_per_mwh * discharge_mw) AS wear
    FROM results.storage
    JOIN inputs.storage AS sizes USING (study, storage_id)
    GROUP BY ALL
),

totals AS (
    SELECT
        study,
        market,
        interval_start,
        duration_h,
        tax + coalesce(bids, 0) AS carbon_cost,
        unnest([
            ('generation_mwh', generation_mwh, generation),
            ('emissions_t', emissions_t, emissions),
            ('generation_cost_usd', generation_cost_usd, cost + coalesce(wear, 0) - avoided_cost),
            ('carbon_cost_usd', carbon_cost_usd, carbon_cost),
            ('welfare_usd', welfare_usd, utility - cost - coalesce(wear, 0) - carbon_cost)
        ]::STRUCT(name VARCHAR, stored DOUBLE, summed DOUBLE)[]) AS total
    FROM results.intervals
    JOIN supply USING (study, market, interval_start)
    JOIN demand USING (study, market, interval_start)
    LEFT JOIN stores USING (study, market, interval_start)
    LEFT JOIN carbon USING (study, market, interval_start)
)

SELECT
    study,
    market,
    interval_start,
    'total equals the sum of its rows (per hour)' AS rule,
    total.name AS subject,
    abs(total.stored / duration_h - total.summed) AS error,
    smallest_change + relative * abs(total.summed) AS tolerance
FROM totals
CROSS JOIN checks.tolerances;
