-- What each party keeps in each market. The parties' surpluses add up to utility less variable cost.
-- One row a sweep, member, market and party.
CREATE VIEW analytics.sweep_surplus AS
-- Only the carbon-aware clearing knows who bids a carbon cost: the others may serve many sets of bids.
WITH parties AS (
    SELECT
        sweep,
        member,
        role,
        participant_id,
        CASE
            WHEN role = 'consumer' AND has_carbon_term THEN 'consumers with a carbon cost'
            WHEN role = 'consumer' THEN 'carbon-agnostic consumers'
            WHEN role = 'storage' THEN 'stores'
            WHEN role = 'link' THEN 'links'
            WHEN has_carbon_term THEN 'emitting generators'
            ELSE 'clean generators'
        END AS party
    FROM meta.sweep_members
    JOIN results.sweep_payments USING (sweep, clearing_id)
    WHERE market = 'carbon_aware'
),

participants AS (
    SELECT
        sweep, member, market, clearing_id, party,
        sum(CASE role WHEN 'consumer' THEN payment_usd ELSE -payment_usd END) AS paid_usd,
        sum(surplus_usd) AS surplus_usd
    FROM meta.sweep_members
    JOIN results.sweep_payments USING (sweep, clearing_id)
    JOIN parties USING (sweep, member, role, participant_id)
    GROUP BY ALL
),

clearings AS (
    SELECT
        sweep,
        clearing_id,
        sum(duration_h) AS hours,
        sum(carbon_cost_usd) AS carbon_cost_usd,
        sum(allowance_cost_usd) AS allowance_cost_usd
    FROM results.sweep_intervals
    WHERE status = 'optimal'
    GROUP BY ALL
),

-- `checks.budget_balance` has shown that the congestion and delivery rents are what is left over. A tax is paid out of
-- generators' revenue, and consumers' carbon costs out of their payments.
collectors AS (
    SELECT
        sweep, member, market, clearing_id,
        unnest(['transmission owner', 'carbon manager or tax office']) AS party,
        unnest([
            sum(paid_usd) - CASE market WHEN 'carbon_aware' THEN carbon_cost_usd ELSE 0 END,
            carbon_cost_usd
        ]) AS surplus_usd
    FROM participants
    JOIN clearings USING (sweep, clearing_id)
    GROUP BY sweep, member, market, clearing_id, carbon_cost_usd
    UNION ALL BY NAME
    SELECT sweep, member, market, clearing_id, 'seller of allowances' AS party, allowance_cost_usd AS surplus_usd
    FROM meta.sweep_members
    JOIN clearings USING (sweep, clearing_id)
    QUALIFY bool_or(allowance_cost_usd <> 0) OVER (PARTITION BY sweep)
)

SELECT sweep, member, market, clearing_id, party, surplus_usd / hours AS surplus_usd_per_h
FROM (SELECT * EXCLUDE (paid_usd) FROM participants WHERE party <> 'links' UNION ALL SELECT * FROM collectors)
JOIN clearings USING (sweep, clearing_id);
