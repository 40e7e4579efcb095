-- Carbon-adjusted prices beside the standard market's nodal price at the same bus.
-- One row a study, market, interval and participant.
CREATE VIEW analytics.prices AS
WITH participants AS (
    SELECT
        study, market, interval_start, 'generator' AS role, generator_id AS participant_id,
        bus_id, dispatch_mw AS power_mw, carbon_adjustment, price
    FROM results.generators
    JOIN inputs.generators AS units USING (study, generator_id)
    UNION ALL
    SELECT
        study, market, interval_start, 'consumer', consumer_id,
        bus_id, demand_mw, carbon_adjustment, price
    FROM results.consumers
    JOIN inputs.consumers AS bids USING (study, consumer_id)
)

SELECT
    participants.*,
    standard.nodal_price AS standard_nodal_price,
    price - standard.nodal_price AS price_change
FROM participants
JOIN results.buses AS standard USING (study, interval_start, bus_id)
WHERE standard.market = 'standard';
