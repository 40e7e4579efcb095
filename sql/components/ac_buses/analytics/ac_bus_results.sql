-- Voltages and reactive power beside their limits. They come from a relaxation, and need not be physical.
-- One row a study with AC flow, market, interval and bus.
CREATE VIEW analytics.ac_bus_results AS
SELECT
    results.*,
    sqrt(greatest(squared_voltage_pu, 0)) AS voltage_pu,
    shunt_mw * (squared_voltage_pu - 1) AS shunt_losses_mw,
    limits.* EXCLUDE (study, position, bus_id)
FROM results.ac_buses AS results
JOIN inputs.ac_buses AS limits USING (study, bus_id);
