-- The totals in `results.intervals` are the sums of the detailed rows.
-- One row a study, market, feasible interval and total.
CREATE VIEW residuals.stored_totals AS
WITH sums AS (
    SELECT study, market, interval_start, coalesce(sum(COLUMNS('_per_h$')), 0) FROM ledger.totals GROUP BY ALL
),

totals AS (
    SELECT
        study, market, interval_start, duration_h,
        unnest([
            ('generation_mwh', generation_mwh, generation_mwh_per_h),
            ('emissions_t', emissions_t, emissions_t_per_h),
            ('generation_cost_usd', generation_cost_usd, generation_cost_usd_per_h),
            ('carbon_cost_usd', carbon_cost_usd, carbon_cost_usd_per_h),
            ('allowance_cost_usd', allowance_cost_usd, allowance_cost_usd_per_h),
            (
                'welfare_usd', welfare_usd,
                utility_usd_per_h - generation_cost_usd_per_h - carbon_cost_usd_per_h - penalty_usd_per_h
                    - allowance_cost_usd_per_h
            )
        ]::STRUCT(name VARCHAR, stored DOUBLE, summed DOUBLE)[]) AS total
    FROM results.intervals
    JOIN sums USING (study, market, interval_start)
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
