-- How clean each consumer's power is, and how well its contracts match it.
-- One row a study, market, consumer and period: a year, or a month of a year.
CREATE VIEW analytics.period_scores AS
WITH hours AS (
    SELECT *, year(local_hour_start) AS year, month(local_hour_start) AS month FROM analytics.contract_statements
)
SELECT
    study,
    year,
    month,
    market,
    consumer_id,
    sum(contracted_mwh + pool_mwh) AS energy_mwh,
    sum(contracted_t + pool_t) AS assigned_t,
    sum(carbon_free_mwh) / nullif(energy_mwh, 0) AS carbon_free_share,
    -- No more is delivered in an hour than is used in it, so the next two are equal.
    sum(matched_mwh) / nullif(energy_mwh, 0) AS volume_matching,
    volume_matching AS hourly_matching,
    least(sum(carbon_free_output_mwh), energy_mwh) / nullif(energy_mwh, 0) AS volume_matching_before_release,
    sum(least(carbon_free_output_mwh, contracted_mwh + pool_mwh)) / nullif(energy_mwh, 0)
        AS hourly_matching_before_release
FROM hours
GROUP BY study, year, market, consumer_id, GROUPING SETS ((), (month));
