-- The market's, average, flow-traced and shifted marginal accounts each add up to system emissions.
-- One row a study with accounts, market, feasible interval and account.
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
    interval_start,
    'account adds up to system emissions (t/h)' AS rule,
    account || ' account' AS subject,
    abs(sum_t - emissions_t) / duration_h AS error,
    smallest_change + relative * emissions_t / duration_h AS tolerance
FROM accounts
CROSS JOIN checks.tolerances;
