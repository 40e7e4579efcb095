-- What each participant pays or is paid, and keeps. One row a study, market, interval and participant.
CREATE VIEW analytics.settlement AS
WITH rates AS (
    SELECT
        study,
        market,
        interval_start,
        'generator' AS role,
        generator_id AS participant_id,
        dispatch_mw AS power_mw,
        price,
        tax_usd_per_h,
        price * dispatch_mw - variable_cost_usd_per_h - tax_usd_per_h AS surplus_usd_per_h
    FROM analytics.generator_costs
    UNION ALL
    SELECT
        study, market, interval_start, 'consumer', consumer_id, demand_mw, price, 0,
        (utility - price) * demand_mw
    FROM results.consumers
    JOIN inputs.consumers AS bids USING (study, consumer_id)
)

SELECT
    study,
    market,
    interval_start,
    role,
    participant_id,
    power_mw * interval_minutes / 60 AS energy_mwh,
    price,
    price * energy_mwh AS payment_usd,
    tax_usd_per_h * interval_minutes / 60 AS tax_usd,
    surplus_usd_per_h * interval_minutes / 60 AS surplus_usd,
    greatest(-surplus_usd, 0) AS uplift_usd
FROM rates
JOIN meta.studies USING (study);
