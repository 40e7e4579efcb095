-- `results.contracts` beside each contract's terms and place. One row a study, market, interval and
-- deliverable contract.
CREATE VIEW analytics.deliveries AS
SELECT results.*, share, strike_price, fuel, emission_factor, region
FROM results.contracts AS results
JOIN inputs.contracts AS terms USING (study, consumer_id, generator_id)
JOIN inputs.generators USING (study, generator_id)
JOIN analytics.bus_regions USING (study, bus_id)
WHERE is_deliverable;
