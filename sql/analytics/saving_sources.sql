-- An accounting split of the emission change at average intensities. It does not give causes, and a part can
-- have the wrong sign; `carbonclear explain` finds causes by clearing again. A change in demand or charging is
-- valued at the standard market's intensity: the day's for the day's total, and each interval's for the rest.
-- One row a study, other market and day with comparable intervals.
CREATE VIEW analytics.saving_sources AS
WITH charging AS (
    -- Inflow counts as generation, so it counts as charged too.
    SELECT study, market, interval_start, sum(charge_mw - discharge_mw + generation_mw) AS net_mw
    FROM results.storage
    JOIN analytics.storage_inflows USING (study, market, interval_start, storage_id)
    GROUP BY ALL
),

intervals AS (
    SELECT totals.*, coalesce(net_mw, 0) * duration_h AS charged_mwh
    FROM analytics.interval_totals AS totals
    LEFT JOIN charging USING (study, market, interval_start)
    WHERE is_comparable
),

changes AS (
    SELECT
        study,
        other.market,
        other.local_start::DATE AS day,
        standard.emissions_t AS standard_t,
        standard.generation_mwh AS standard_mwh,
        coalesce(standard_t / nullif(standard_mwh, 0), 0) AS intensity,
        other.emissions_t - standard_t AS change_t,
        other.charged_mwh - standard.charged_mwh AS more_charged_mwh,
        other.generation_mwh - standard_mwh - more_charged_mwh AS more_used_mwh
    FROM intervals AS other
    JOIN intervals AS standard USING (study, interval_start)
    WHERE standard.market = 'standard' AND other.market <> 'standard'
)

SELECT
    study,
    market,
    day,
    sum(change_t) AS emissions_change_t,
    coalesce(sum(more_used_mwh) * sum(standard_t) / nullif(sum(standard_mwh), 0), 0) AS from_using_less_t,
    sum(more_used_mwh * intensity) - from_using_less_t AS from_moving_load_t,
    sum(more_charged_mwh * intensity) AS from_storage_t,
    emissions_change_t - from_using_less_t - from_moving_load_t - from_storage_t AS from_dispatch_t
FROM changes
GROUP BY study, market, day;
