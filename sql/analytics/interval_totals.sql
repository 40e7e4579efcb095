-- Totals over the hours that each interval stands for. One row a study, market and interval.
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
    bool_and(status = 'optimal') OVER (PARTITION BY study, interval_start) AS is_comparable,
    if(status = 'optimal', intervals.losses_mwh, NULL) AS losses_mwh,
    if(status = 'optimal', intervals.lost_load_mwh, NULL) AS lost_load_mwh,
    coalesce(intervals.local_start, interval_start) AS local_start,
    if(status = 'optimal', intervals.allowance_cost_usd, NULL) AS allowance_cost_usd
FROM results.intervals;
