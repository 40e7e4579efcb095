SELECT study, market, interval_start, -revenue_usd_per_h AS paid_in_usd_per_h FROM analytics.storage_results;
