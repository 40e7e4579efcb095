SELECT study, 'reserve_prices' AS table_name, count(*) AS row_count FROM inputs.reserve_products GROUP BY ALL;
