SELECT
    study, market, interval_start,
    (stored_t - stored_before_t + lost_standing_t) / length_h AS withheld_t_per_h
FROM analytics.storage_stocks;
