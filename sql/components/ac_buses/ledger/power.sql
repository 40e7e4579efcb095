SELECT study, market, interval_start, bus_id, -shunt_losses_mw AS injection_mw
FROM analytics.ac_bus_results
WHERE shunt_mw <> 0;
