-- Claims sent, beside what they gain in value. One row a study, market, interval, direction and supply
-- class that have any.
CREATE VIEW analytics.transfer_results AS
SELECT transfers.*, arrives.carbon_adjustment - leaves.carbon_adjustment AS adjustment_difference
FROM results.transfers
JOIN results.pool_prices AS leaves USING (study, market, interval_start, is_stored, emission_factor)
JOIN results.pool_prices AS arrives USING (study, market, interval_start, is_stored, emission_factor)
WHERE leaves.region = from_region AND arrives.region = to_region;
