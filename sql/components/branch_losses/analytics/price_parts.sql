-- Each nodal price as energy + congestion + losses. One row a study with losses or AC flow, market, interval and bus.
CREATE VIEW analytics.price_parts AS
SELECT
    study, market, interval_start, bus_id, nodal_price,
    nodal_price - congestion_price - loss_price AS energy_price,
    congestion_price,
    loss_price
FROM results.price_parts
JOIN results.buses USING (study, market, interval_start, bus_id);
