-- The market's, average, flow-traced and shifted marginal accounts each add up to system emissions:
-- with stores, over the day. One row a study with accounts, market, feasible interval and account.
CREATE VIEW residuals.account_totals AS
WITH sums AS (
    SELECT
        study,
        market,
        interval_start,
        [sum(assigned_t), sum(average_t), sum(flow_traced_t), sum(shifted_marginal_t)] AS sums_t
    FROM analytics.consumer_accounts
    GROUP BY ALL
),

-- An interval whose accounts are missing gets a null error, which counts as a violation.
accounts AS (
    SELECT
        study,
        market,
        interval_start,
        coalesce(local_start, interval_start) AS local_start,
        duration_h,
        emissions_t,
        unnest(['market', 'average', 'flow-traced', 'shifted marginal']) AS account,
        unnest(sums_t) AS sum_t
    FROM results.intervals
    LEFT JOIN sums USING (study, market, interval_start)
    WHERE status = 'optimal' AND study IN (SELECT study FROM results.accounts)
)

SELECT
    study,
    market,
    min(interval_start) AS interval_start,
    'account adds up to system emissions (t/h)' AS rule,
    account || ' account' AS subject,
    CASE WHEN count(sum_t) = count(*) THEN abs(sum(sum_t - emissions_t)) / sum(duration_h) END AS error,
    min(smallest_change) + min(relative) * sum(emissions_t) / sum(duration_h) AS tolerance
FROM accounts
JOIN analytics.study_extensions USING (study)
CROSS JOIN checks.tolerances
GROUP BY
    study, market, account,
    CASE WHEN has_stores THEN date_trunc('day', local_start) ELSE accounts.interval_start END;
