-- Carbon-free power that passes from one store to another has one price on both sides.
-- One row a study, market, interval, rule and region in which any does.
CREATE VIEW residuals.recharges AS
WITH prices AS (
    SELECT study, market, interval_start, region, max(carbon_adjustment) - min(carbon_adjustment) AS gap
    FROM results.pool_prices
    WHERE emission_factor = 0
    GROUP BY ALL
)

SELECT
    study,
    market,
    interval_start,
    unnest(['recharge not negative (MW)', 'no gain from more or less recharge ($/MWh)']) AS rule,
    'region ' || region AS subject,
    unnest([greatest(-recharge_mw, 0), CASE WHEN recharge_mw > smallest_served_mw THEN gap ELSE 0 END]) AS error,
    unnest([power_mw, price_usd_per_mwh]) AS tolerance
FROM results.recharges
LEFT JOIN prices USING (study, market, interval_start, region)
CROSS JOIN checks.tolerances;
