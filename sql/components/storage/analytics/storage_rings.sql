-- Each class of each store beside its neighbours in the day's ring.
-- One row a study, market, interval, store and emission factor.
CREATE VIEW analytics.storage_rings AS
SELECT
    *,
    coalesce(lag(level_mwh) OVER day, last_value(level_mwh) OVER day) AS level_before_mwh,
    coalesce(lead(stored_value) OVER day, first_value(stored_value) OVER day) AS next_stored_value
FROM analytics.storage_results
WINDOW day AS (
    PARTITION BY study, market, storage_id, emission_factor, interval_start::DATE
    ORDER BY interval_start ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
);
