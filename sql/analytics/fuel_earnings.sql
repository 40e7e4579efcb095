-- What a MWh of each fuel earns, and what the market adds to the standard market's figure. Each market's mean is
-- weighted by its own generation, so the change also reflects when and where the fuel runs.
-- One row a study, market and fuel, over all comparable intervals.
CREATE VIEW analytics.fuel_earnings AS
WITH totals AS (
    SELECT study, market, fuel, sum(COLUMNS(['duration_h', 'generation_mwh', 'earnings_usd']))
    FROM analytics.interval_fuels
    GROUP BY study, market, fuel
),

rates AS (
    SELECT
        study,
        market,
        fuel,
        duration_h AS hours,
        generation_mwh,
        earnings_usd,
        CASE WHEN generation_mwh > smallest_served_mw * duration_h THEN earnings_usd / generation_mwh END
            AS earnings_usd_per_mwh
    FROM totals
    CROSS JOIN checks.tolerances
)

SELECT
    *,
    earnings_usd_per_mwh - any_value(earnings_usd_per_mwh) FILTER (market = 'standard') OVER (PARTITION BY study, fuel)
        AS earnings_change_usd_per_mwh
FROM rates;
