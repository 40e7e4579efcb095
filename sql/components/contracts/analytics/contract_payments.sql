-- What contracts add to a consumer's payment or a generator's revenue.
-- One row a study, market, interval and party to a deliverable contract.
CREATE VIEW analytics.contract_payments AS
WITH sides AS (
    SELECT
        study, market, interval_start,
        unnest(['consumer', 'generator']) AS role,
        unnest([consumer_id::VARCHAR, generator_id::VARCHAR]) AS participant_id,
        unnest([strike_usd_per_h - release_usd_per_h, strike_usd_per_h]) AS usd_per_h
    FROM analytics.contract_results
)
SELECT study, market, interval_start, role, participant_id, sum(usd_per_h) AS contracts_usd_per_h
FROM sides
GROUP BY ALL;
