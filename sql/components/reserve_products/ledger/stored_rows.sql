SELECT study, market, interval_start, 'reserve_prices' AS table_name, count(*) AS row_count
FROM results.reserve_prices GROUP BY ALL;
