-- `analytics.settlement` before uplift. One row a study, market, interval and participant.
CREATE VIEW analytics.positions AS
SELECT
    study, market, interval_start, role, participant_id,
    power_mw * interval_minutes / 60 AS energy_mwh,
    price,
    payment_usd_per_h * interval_minutes / 60 AS payment_usd,
    coalesce(tax_usd_per_h, 0) * interval_minutes / 60 AS tax_usd,
    surplus_usd_per_h * interval_minutes / 60 AS surplus_usd,
    coalesce(market_surplus_usd_per_h, surplus_usd_per_h) * interval_minutes / 60 AS market_surplus_usd
FROM ledger.positions
JOIN meta.studies USING (study);
