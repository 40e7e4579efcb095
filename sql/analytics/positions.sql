-- `analytics.settlement` before uplift. One row a study, market, interval and participant.
CREATE VIEW analytics.positions AS
SELECT
    study, market, interval_start, role, participant_id,
    power_mw * duration_h AS energy_mwh,
    price,
    payment_usd_per_h * duration_h AS payment_usd,
    coalesce(tax_usd_per_h, 0) * duration_h AS tax_usd,
    surplus_usd_per_h * duration_h AS surplus_usd,
    coalesce(market_surplus_usd_per_h, surplus_usd_per_h) * duration_h AS market_surplus_usd,
    coalesce(allowance_cost_usd_per_h, 0) * duration_h AS allowance_cost_usd
FROM ledger.positions
JOIN analytics.clock USING (study, market, interval_start);
