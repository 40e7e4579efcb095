SELECT study, market, interval_start, 'branch_losses' AS table_name, count(*) AS row_count
FROM results.branch_losses GROUP BY ALL
UNION ALL BY NAME
SELECT study, market, interval_start, 'relaxations' AS table_name, count(*) AS row_count
FROM results.relaxations GROUP BY ALL
UNION ALL BY NAME
SELECT study, market, interval_start, 'price_parts' AS table_name, count(*) AS row_count
FROM results.price_parts GROUP BY ALL;
