-- What contracts add to a consumer's payment or a generator's revenue.
-- One row a study, market, interval and party to a deliverable contract.
CREATE VIEW analytics.contract_payments AS
WITH sides AS (
    SELECT
        study, market, interval_start,
        unnest([consumer_id, NULL]) AS consumer_id,
        unnest([NULL, generator_id]) AS generator_id,
        unnest([strike_usd_per_h - release_usd_per_h, strike_usd_per_h]) AS usd_per_h
    FROM analytics.contract_results
)
SELECT
    study, market, interval_start,
    if(consumer_id IS NULL, 'generator', 'consumer') AS role,
    coalesce(consumer_id::VARCHAR, generator_id::VARCHAR) AS participant_id,
    sum(usd_per_h) AS contracts_usd_per_h,
    generator_id, consumer_id
FROM sides
GROUP BY ALL;
