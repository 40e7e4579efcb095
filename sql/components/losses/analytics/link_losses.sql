-- What each link carries, loses and costs. Its flow is measured at its first bus, so a flow the other way counts as a
-- negative loss. One row a study, year, market and branch that has losses or a cost.
CREATE VIEW analytics.link_losses AS
SELECT
    study,
    year(day) AS year,
    market,
    branch_id,
    from_bus_id,
    to_bus_id,
    efficiency,
    sum(flow_mw * duration_h) AS sent_mwh,
    sum(losses_mw * duration_h) AS losses_mwh,
    sum(link_cost_usd_per_h * duration_h) AS link_cost_usd
FROM analytics.link_results
JOIN analytics.clock USING (study, market, interval_start)
GROUP BY ALL;
