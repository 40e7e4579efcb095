SELECT
    study, market, interval_start, is_stored, emission_factor,
    unnest([from_region, to_region]) AS region,
    unnest([-sent_mw, sent_mw]) AS pool_mw
FROM results.transfers;
