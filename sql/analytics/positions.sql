-- `analytics.settlement` before uplift. One row a study, market, interval and participant.
CREATE VIEW analytics.positions AS
WITH rates AS (
    SELECT
        study,
        market,
        interval_start,
        'generator' AS role,
        generator_id AS participant_id,
        dispatch_mw AS power_mw,
        price,
        price * dispatch_mw AS payment_usd_per_h,
        tax_usd_per_h,
        price * dispatch_mw - variable_cost_usd_per_h - tax_usd_per_h AS surplus_usd_per_h
    FROM analytics.generator_costs
    UNION ALL
    SELECT
        study, market, interval_start, 'consumer', consumer_id, demand_mw, price, price * demand_mw, 0,
        (utility - price) * demand_mw
    FROM results.consumers
    JOIN inputs.consumers AS bids USING (study, consumer_id)
    UNION ALL
    SELECT
        study, market, interval_start, 'storage', storage_id, sum(discharge_mw - charge_mw),
        sum(charge_price * charge_mw + discharge_price * discharge_mw)
            / nullif(sum(charge_mw + discharge_mw), 0),
        sum(revenue_usd_per_h), 0, sum(revenue_usd_per_h - cost_usd_per_mwh * discharge_mw)
    FROM analytics.storage_results
    GROUP BY study, market, interval_start, storage_id
)

SELECT
    study,
    market,
    interval_start,
    role,
    participant_id,
    power_mw * interval_minutes / 60 AS energy_mwh,
    price,
    (payment_usd_per_h + coalesce(contracts_usd_per_h, 0)) * interval_minutes / 60 AS payment_usd,
    tax_usd_per_h * interval_minutes / 60 AS tax_usd,
    (surplus_usd_per_h + coalesce(contracts_usd_per_h, 0) * CASE role WHEN 'consumer' THEN -1 ELSE 1 END)
        * interval_minutes / 60 AS surplus_usd,
    surplus_usd_per_h * interval_minutes / 60 AS market_surplus_usd
FROM rates
JOIN meta.studies USING (study)
LEFT JOIN analytics.contract_payments USING (study, market, interval_start, role, participant_id);
