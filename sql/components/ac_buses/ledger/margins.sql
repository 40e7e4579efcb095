SELECT study, market, interval_start, consumer_id, -reactive_charge_usd_per_mwh AS margin_usd_per_mwh
FROM analytics.reactive_demand;
