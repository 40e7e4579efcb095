-- A store's mean day. One row a study, market, store and hour of the day.
CREATE VIEW analytics.storage_by_hour AS
WITH stores AS (
    SELECT
        study, market, interval_start, storage_id,
        sum(charge_mw) AS charge_mw,
        sum(discharge_mw) AS discharge_mw,
        sum(level_mwh) AS level_mwh,
        sum(level_mwh * emission_factor / charge_efficiency) AS stored_t
    FROM analytics.storage_flows
    GROUP BY ALL
)

SELECT
    study,
    market,
    storage_id,
    hour(local_start) AS hour_of_day,
    weighted_avg(charge_mw, duration_h) AS mean_charge_mw,
    weighted_avg(discharge_mw, duration_h) AS mean_discharge_mw,
    weighted_avg(level_mwh, duration_h) AS mean_level_mwh,
    weighted_avg(stored_t, duration_h) AS mean_stored_t
FROM stores
JOIN analytics.clock USING (study, market, interval_start)
GROUP BY ALL;
