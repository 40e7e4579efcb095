-- Totals over each interval's length. One row a study, market and interval.
CREATE VIEW analytics.interval_totals AS
SELECT
    study,
    market,
    interval_start,
    status,
    emissions_t,
    generation_cost_usd,
    generation_mwh,
    welfare_usd,
    carbon_cost_usd,
    duration_h,
    cause,
    solver,
    bool_and(status = 'optimal') OVER (PARTITION BY study, interval_start) AS is_comparable
FROM results.intervals;
