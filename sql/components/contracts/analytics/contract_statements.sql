-- A consumer's energy and tonnes by origin, with its contracts' money. One row a study, market, hour in
-- which a feasible interval starts, and consumer.
CREATE VIEW analytics.contract_statements AS
WITH contracts AS (
    SELECT
        study, market, interval_start, consumer_id,
        sum(contracted_mw) FILTER (emission_factor = 0) AS carbon_free_mw,
        sum(strike_usd_per_h) AS strike,
        sum(release_usd_per_h) AS release
    FROM analytics.contract_results
    GROUP BY ALL
),

intervals AS (
    SELECT *, duration_h AS hours
    FROM analytics.consumer_pools
    JOIN analytics.clock USING (study, market, interval_start)
    LEFT JOIN analytics.pool_mixes USING (study, market, interval_start, region, carbon_cost)
    LEFT JOIN contracts USING (study, market, interval_start, consumer_id)
)

SELECT
    study,
    market,
    hour_start,
    consumer_id,
    sum(delivered_mw * hours) AS contracted_mwh,
    sum(pool_mw * hours) AS pool_mwh,
    sum(delivered_t_per_h * hours) AS contracted_t,
    sum(pool_mw * coalesce(intensity_t_per_mwh, 0) * hours) AS pool_t,
    sum((delivered_carbon_free_mw + pool_mw * coalesce(carbon_free_share, 0)) * hours) AS carbon_free_mwh,
    coalesce(sum(carbon_free_mw * hours), 0) AS carbon_free_output_mwh,
    sum(delivered_carbon_free_mw * hours) AS matched_mwh,
    coalesce(sum(strike * hours), 0) AS strike_payment_usd,
    coalesce(sum(release * hours), 0) AS release_credit_usd,
    local_hour_start
FROM intervals
GROUP BY study, market, hour_start, local_hour_start, consumer_id;
