-- A store's mean day. One row a study, market, store and hour of the day.
CREATE VIEW analytics.storage_by_hour AS
SELECT
    study,
    market,
    storage_id,
    hour(interval_start) AS hour_of_day,
    sum(charge_mw) / count(DISTINCT interval_start) AS mean_charge_mw,
    sum(discharge_mw) / count(DISTINCT interval_start) AS mean_discharge_mw,
    sum(level_mwh) / count(DISTINCT interval_start) AS mean_level_mwh,
    sum(level_mwh * emission_factor / charge_efficiency) / count(DISTINCT interval_start) AS mean_stored_t
FROM analytics.storage_flows
GROUP BY ALL;
