-- Who pays committed units' uplift: each day's consumers, by their energy, on top of their prices.
-- One row a study with commitment, market, day and consumer.
CREATE VIEW analytics.uplift_charges AS
WITH uplift AS (
    SELECT study, market, day, sum(uplift_usd) AS total_usd FROM analytics.unit_days GROUP BY ALL
),

used AS (
    SELECT study, market, day, consumer_id, sum(demand_mw * duration_h) AS energy_mwh
    FROM results.consumers
    JOIN analytics.clock USING (study, market, interval_start)
    WHERE study IN (SELECT study FROM inputs.commitment)
    GROUP BY ALL
)

SELECT
    used.*,
    coalesce(total_usd * energy_mwh / nullif(sum(energy_mwh) OVER (PARTITION BY study, market, day), 0), 0)
        AS uplift_charge_usd
FROM used
JOIN uplift USING (study, market, day);
