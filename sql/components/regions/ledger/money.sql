SELECT study, market, interval_start, -adjustment_difference * sent_mw AS paid_in_usd_per_h
FROM analytics.transfer_results;
