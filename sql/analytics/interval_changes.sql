-- Each market less the standard market. One row a study, other market and comparable interval.
CREATE VIEW analytics.interval_changes AS
WITH comparable AS (
    SELECT * FROM analytics.interval_totals WHERE is_comparable
)

SELECT
    study,
    other.market,
    interval_start,
    other.emissions_t - standard.emissions_t AS emissions_change_t,
    other.generation_cost_usd - standard.generation_cost_usd AS generation_cost_change_usd,
    other.generation_mwh - standard.generation_mwh AS generation_change_mwh,
    other.welfare_usd - standard.welfare_usd AS welfare_change_usd,
    greatest(
        abs(emissions_change_t), abs(generation_cost_change_usd), abs(generation_change_mwh)
    ) > smallest_change AS is_changed,
    emissions_change_t > smallest_change AS emissions_rise,
    other.duration_h,
    other.local_start
FROM comparable AS other
JOIN comparable AS standard USING (study, interval_start)
CROSS JOIN checks.tolerances
WHERE standard.market = 'standard' AND other.market <> 'standard';
