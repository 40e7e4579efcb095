-- Starts, hours on, and the loss that uplift makes good. One row a study, market, day and committed unit.
CREATE VIEW analytics.unit_days AS
SELECT
    study,
    market,
    day,
    generator_id,
    fuel,
    count(*) FILTER (is_start) AS starts,
    sum(is_on::INTEGER * duration_h) AS hours_on,
    sum(is_start::INTEGER * start_cost_usd) AS start_cost_usd,
    sum(dispatch_mw * duration_h) AS generation_mwh,
    greatest(sum(
        (
            variable_cost_usd_per_h + tax_usd_per_h + allowance_cost_usd_per_h - price * dispatch_mw
            - coalesce(market_side_payment_usd_per_h, 0)
        ) * duration_h
    ), 0) AS uplift_usd
FROM analytics.commitment_results
JOIN analytics.generator_costs USING (study, market, interval_start, generator_id)
LEFT JOIN analytics.side_payments USING (study, market, interval_start, generator_id)
JOIN inputs.generators USING (study, generator_id)
JOIN analytics.clock USING (study, market, interval_start)
GROUP BY study, market, day, generator_id, fuel;
