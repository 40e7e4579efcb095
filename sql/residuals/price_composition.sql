-- A stored price is the nodal price with the carbon adjustment: plus for a generator, minus for a
-- consumer. One row a study, market, interval and participant.
CREATE VIEW residuals.price_composition AS
WITH implied AS (
    SELECT
        study, market, interval_start, bus_id,
        'generator ' || generator_id AS subject,
        price - carbon_adjustment AS implied_nodal_price
    FROM results.generators
    JOIN inputs.generators AS units USING (study, generator_id)
    UNION ALL BY NAME
    SELECT
        study, market, interval_start, bus_id,
        'consumer ' || consumer_id AS subject,
        price + carbon_adjustment AS implied_nodal_price
    FROM results.consumers
    JOIN inputs.consumers AS bids USING (study, consumer_id)
)

SELECT
    study, market, interval_start,
    'price is nodal price with adjustment ($/MWh)' AS rule,
    subject,
    abs(implied_nodal_price - nodal_price) AS error,
    price_usd_per_mwh AS tolerance
FROM implied
JOIN results.buses USING (study, market, interval_start, bus_id)
CROSS JOIN checks.tolerances;
