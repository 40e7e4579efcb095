-- Each participant's averages over the comparable intervals, beside the standard market's price
-- at its bus. One row a study, market and participant.
CREATE VIEW analytics.participant_averages AS
WITH generators AS (
    SELECT
        study,
        market,
        generator_id,
        sum(dispatch_mw * duration_h) / sum(duration_h) AS mean_power_mw,
        sum(price * duration_h) / sum(duration_h) AS mean_price,
        sum(carbon_adjustment * duration_h) / sum(duration_h) AS mean_carbon_adjustment,
        sum((price * dispatch_mw + coalesce(side_payment_usd_per_h, 0)) * duration_h) / sum(duration_h)
            AS payment_usd_per_h,
        payment_usd_per_h
            - sum((variable_cost_usd_per_h + tax_usd_per_h + allowance_cost_usd_per_h) * duration_h) / sum(duration_h)
            AS surplus_usd_per_h
    FROM analytics.generator_costs
    LEFT JOIN analytics.side_payments USING (study, market, interval_start, generator_id)
    JOIN analytics.comparable_intervals USING (study, interval_start)
    GROUP BY ALL
),

consumers AS (
    SELECT
        study,
        market,
        consumer_id,
        sum(demand_mw * duration_h) / sum(duration_h) AS mean_power_mw,
        sum(price * duration_h) / sum(duration_h) AS mean_price,
        sum(carbon_adjustment * duration_h) / sum(duration_h) AS mean_carbon_adjustment,
        sum((price * demand_mw + coalesce(side_payment_usd_per_h, 0)) * duration_h) / sum(duration_h)
            AS payment_usd_per_h
    FROM results.consumers
    LEFT JOIN analytics.side_payments USING (study, market, interval_start, consumer_id)
    JOIN analytics.comparable_intervals USING (study, interval_start)
    GROUP BY ALL
),

participants AS (
    SELECT
        study,
        market,
        'generator' AS role,
        generator_id AS participant_id,
        bus_id,
        fuel,
        emission_factor,
        generators.* EXCLUDE (study, market, generator_id)
    FROM generators
    JOIN inputs.generators AS units USING (study, generator_id)
    UNION ALL BY NAME
    SELECT
        'consumer' AS role,
        consumer_id AS participant_id,
        bus_id,
        carbon_cost,
        consumers.* EXCLUDE (consumer_id),
        utility * mean_power_mw - payment_usd_per_h AS surplus_usd_per_h
    FROM consumers
    JOIN inputs.consumers AS bids USING (study, consumer_id)
)

-- In the standard market a participant's price is the nodal price.
SELECT
    *,
    any_value(mean_price) FILTER (market = 'standard') OVER participant AS mean_standard_price,
    surplus_usd_per_h - any_value(surplus_usd_per_h) FILTER (market = 'standard') OVER participant
        AS surplus_change_usd_per_h
FROM participants
WINDOW participant AS (PARTITION BY study, role, participant_id);
