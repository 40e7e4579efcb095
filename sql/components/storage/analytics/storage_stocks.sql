-- Each store's level and the carbon in it, before and after each interval. The carbon is what was emitted for the
-- energy that it holds. One row a study, market, interval and store.
CREATE VIEW analytics.storage_stocks AS
WITH stocks AS (
    SELECT
        study, market, interval_start, storage_id,
        sum(level_mwh) AS level_mwh,
        sum(level_mwh * emission_factor) AS held,
        sum(opening_mwh) AS opening_mwh,
        sum(opening_mwh * emission_factor) AS opening
    FROM results.storage_classes
    GROUP BY ALL
)

SELECT
    study,
    market,
    interval_start,
    storage_id,
    local_start,
    day,
    duration_h,
    length_h,
    coalesce(
        lag(level_mwh) OVER same_day, if(cycle = 'day', last_value(level_mwh) OVER same_day, opening_mwh)
    ) AS level_before_mwh,
    level_mwh,
    coalesce(lag(held) OVER same_day, if(cycle = 'day', last_value(held) OVER same_day, opening))
        / charge_efficiency AS stored_before_t,
    held / charge_efficiency AS stored_t,
    stored_before_t * (1 - (1 - standing_loss) ** length_h) AS lost_standing_t
FROM stocks
JOIN inputs.storage AS stores USING (study, storage_id)
JOIN analytics.clock USING (study, market, interval_start)
WINDOW same_day AS (
    PARTITION BY study, market, storage_id, day
    ORDER BY interval_start ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
);
