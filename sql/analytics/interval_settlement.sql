-- Where the money goes. One row a study, market and feasible interval.
CREATE VIEW analytics.interval_settlement AS
WITH participants AS (
    SELECT
        study,
        market,
        interval_start,
        sum(payment_usd) FILTER (role = 'consumer') AS consumer_payments_usd,
        sum(payment_usd) FILTER (role = 'generator') AS generator_revenue_usd,
        sum(surplus_usd) FILTER (role = 'consumer') AS consumer_surplus_usd,
        sum(surplus_usd) FILTER (role = 'generator') AS generator_surplus_usd,
        sum(tax_usd) AS tax_usd,
        sum(uplift_usd) AS uplift_usd,
        sum(allowance_cost_usd) AS allowance_cost_usd
    FROM analytics.settlement
    GROUP BY ALL
),

carbon_manager AS (
    SELECT
        study,
        market,
        interval_start,
        sum(carbon_cost * emission_factor * assigned_mw) AS receipts_usd_per_h
    FROM results.assignment
    GROUP BY ALL
),

links AS (
    SELECT study, market, interval_start, sum(link_cost_usd_per_h) AS cost_usd_per_h
    FROM analytics.link_results
    GROUP BY ALL
)

SELECT
    participants.* EXCLUDE (allowance_cost_usd),
    coalesce(rent_usd_per_h, 0) * duration_h AS congestion_rent_usd,
    coalesce(receipts_usd_per_h, 0) * duration_h AS carbon_receipts_usd,
    coalesce(links.cost_usd_per_h, 0) * duration_h AS link_cost_usd,
    allowance_cost_usd,
    coalesce(loss_surplus_usd_per_h, 0) * duration_h AS loss_surplus_usd
FROM participants
JOIN analytics.clock USING (study, market, interval_start)
LEFT JOIN analytics.interval_rents USING (study, market, interval_start)
LEFT JOIN analytics.loss_surplus USING (study, market, interval_start)
LEFT JOIN links USING (study, market, interval_start)
LEFT JOIN carbon_manager USING (study, market, interval_start);
