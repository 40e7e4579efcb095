-- Averages per hour over comparable intervals, and their change from the standard market.
-- One row a study, market and period: a year, a month of a year, or an hour of the day in a year.
CREATE VIEW analytics.period_averages AS
WITH intervals AS (
    SELECT
        totals.*,
        changes.is_changed,
        changes.emissions_rise,
        year(totals.local_start) AS year,
        month(totals.local_start) AS month,
        hour(totals.local_start) AS hour_of_day
    FROM analytics.interval_totals AS totals
    LEFT JOIN analytics.interval_changes AS changes USING (study, market, interval_start)
),

averages AS (
    SELECT
        study,
        year,
        month,
        hour_of_day,
        market,
        count(*) FILTER (is_comparable) AS intervals,
        count(*) FILTER (NOT is_comparable) AS infeasible_intervals,
        count(*) FILTER (is_changed) AS changed_intervals,
        count(*) FILTER (emissions_rise) AS emission_rise_intervals,
        sum(duration_h) FILTER (is_comparable) AS hours,
        sum(emissions_t) FILTER (is_comparable) / hours AS emissions_t_per_h,
        sum(generation_cost_usd) FILTER (is_comparable) / hours AS generation_cost_usd_per_h,
        sum(generation_mwh) FILTER (is_comparable) / hours AS generation_mwh_per_h,
        sum(welfare_usd) FILTER (is_comparable) / hours AS welfare_usd_per_h,
        sum(welfare_usd + carbon_cost_usd + allowance_cost_usd) FILTER (is_comparable) / hours
            AS welfare_before_carbon_usd_per_h,
        sum(allowance_cost_usd) FILTER (is_comparable) / hours AS allowance_cost_usd_per_h
    FROM intervals
    GROUP BY study, year, market, GROUPING SETS ((), (month), (hour_of_day))
),

compared AS (
    SELECT
        *,
        max(emissions_t_per_h) FILTER (market = 'standard') OVER period AS emissions,
        max(generation_cost_usd_per_h) FILTER (market = 'standard') OVER period AS cost,
        max(generation_mwh_per_h) FILTER (market = 'standard') OVER period AS generation,
        max(welfare_usd_per_h) FILTER (market = 'standard') OVER period AS welfare,
        max(allowance_cost_usd_per_h) FILTER (market = 'standard') OVER period AS allowances
    FROM averages
    WINDOW period AS (PARTITION BY study, year, month, hour_of_day)
)

SELECT
    * EXCLUDE (emissions, cost, generation, welfare, allowances, welfare_before_carbon_usd_per_h, allowance_cost_usd_per_h),
    100 * (emissions_t_per_h - emissions) / nullif(emissions, 0) AS emissions_change_pct,
    100 * (generation_cost_usd_per_h - cost) / nullif(abs(cost), 0) AS generation_cost_change_pct,
    100 * (generation_mwh_per_h - generation) / nullif(generation, 0) AS generation_change_pct,
    100 * (welfare_usd_per_h - welfare) / nullif(abs(welfare), 0) AS welfare_change_pct,
    welfare_before_carbon_usd_per_h,
    -- Allowances are all that the standard market charges for carbon.
    100 * (welfare_before_carbon_usd_per_h - welfare - allowances) / nullif(abs(welfare + allowances), 0)
        AS welfare_before_carbon_change_pct,
    allowance_cost_usd_per_h,
    100 * (allowance_cost_usd_per_h - allowances) / nullif(allowances, 0) AS allowance_cost_change_pct
FROM compared;
