-- Averages per hour over all a member's comparable intervals, and their change from its standard
-- market. One row a sweep, member and market.
CREATE VIEW analytics.sweep_members AS
WITH comparable AS (
    SELECT *, welfare_usd + carbon_cost_usd + allowance_cost_usd AS before_carbon_usd
    FROM analytics.sweep_intervals
    WHERE is_comparable
),

averages AS (
    SELECT
        sweep,
        member,
        this.market,
        count(*) AS intervals,
        count(*) FILTER (greatest(
            abs(this.emissions_t - standard.emissions_t),
            abs(this.generation_cost_usd - standard.generation_cost_usd),
            abs(this.generation_mwh - standard.generation_mwh)
        ) > smallest_change) AS changed_intervals,
        count(*) FILTER (
            this.emissions_t - standard.emissions_t > smallest_change
        ) AS emission_rise_intervals,
        sum(this.duration_h) AS hours,
        sum(this.emissions_t) / hours AS emissions_t_per_h,
        sum(this.generation_cost_usd) / hours AS generation_cost_usd_per_h,
        sum(this.generation_mwh) / hours AS generation_mwh_per_h,
        sum(this.welfare_usd) / hours AS welfare_usd_per_h,
        sum(this.carbon_cost_usd) / hours AS carbon_cost_usd_per_h,
        100 * sum(this.emissions_t - standard.emissions_t)
            / nullif(sum(standard.emissions_t), 0) AS emissions_change_pct,
        100 * sum(this.generation_cost_usd - standard.generation_cost_usd)
            / nullif(abs(sum(standard.generation_cost_usd)), 0) AS generation_cost_change_pct,
        100 * sum(this.generation_mwh - standard.generation_mwh)
            / nullif(sum(standard.generation_mwh), 0) AS generation_change_pct,
        100 * sum(this.welfare_usd - standard.welfare_usd)
            / nullif(abs(sum(standard.welfare_usd)), 0) AS welfare_change_pct,
        sum(this.before_carbon_usd) / hours AS welfare_before_carbon_usd_per_h,
        100 * sum(this.before_carbon_usd - standard.before_carbon_usd)
            / nullif(abs(sum(standard.before_carbon_usd)), 0) AS welfare_before_carbon_change_pct,
        sum(this.allowance_cost_usd) / hours AS allowance_cost_usd_per_h
    FROM comparable AS this
    JOIN comparable AS standard USING (sweep, member, interval_start)
    CROSS JOIN checks.tolerances
    WHERE standard.market = 'standard'
    GROUP BY sweep, member, this.market
),

sizes AS (
    SELECT sweep, clearing_id, count(*) AS all_intervals FROM results.sweep_intervals GROUP BY ALL
)

SELECT
    sweep,
    member,
    market,
    seed,
    point,
    map(swept_keys, swept_values) AS swept,
    carbon_tax,
    coalesce(intervals, 0) AS intervals,
    all_intervals - coalesce(intervals, 0) AS infeasible_intervals,
    averages.* EXCLUDE (
        sweep, member, market, intervals, welfare_before_carbon_usd_per_h, welfare_before_carbon_change_pct,
        allowance_cost_usd_per_h
    ),
    clearing_id,
    detail_study,
    welfare_before_carbon_usd_per_h,
    welfare_before_carbon_change_pct,
    allowance_cost_usd_per_h
FROM meta.sweep_members
JOIN meta.sweeps USING (sweep)
JOIN sizes USING (sweep, clearing_id)
LEFT JOIN averages USING (sweep, member, market);
