SELECT study, market, interval_start, -loss_surplus_usd_per_h AS paid_in_usd_per_h
FROM analytics.loss_surplus;
