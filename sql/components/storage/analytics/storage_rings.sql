-- Each class of each store beside its neighbours in time. A store whose cycle is the day has the day's last interval
-- before its first. Any other has its opening level and its closing value there.
-- One row a study, market, interval, store and emission factor.
CREATE VIEW analytics.storage_rings AS
WITH timed AS (
    SELECT
        classes.*,
        day,
        duration_h,
        length_h,
        (1 - standing_loss) ** length_h AS kept_share,
        -- What a MWh held before the interval is worth to the study as a whole.
        stored_value * kept_share * duration_h / length_h AS weighted_value
    FROM analytics.storage_results AS classes
    JOIN analytics.clock USING (study, market, interval_start)
)

SELECT
    * EXCLUDE (weighted_value),
    coalesce(
        lag(level_mwh) OVER same_day,
        if(cycle = 'day', last_value(level_mwh) OVER same_day, opening_mwh)
    ) AS level_before_mwh,
    coalesce(
        lead(weighted_value) OVER same_day * length_h / duration_h,
        if(cycle = 'day', first_value(weighted_value) OVER same_day * length_h / duration_h, closing_value)
    ) AS next_stored_value
FROM timed
WINDOW same_day AS (
    PARTITION BY study, market, storage_id, emission_factor, day
    ORDER BY interval_start ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
);
