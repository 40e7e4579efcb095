SELECT study, market, interval_start, 'ac_buses' AS table_name, count(*) AS row_count
FROM results.ac_buses GROUP BY ALL
UNION ALL BY NAME
SELECT study, market, interval_start, 'ac_branches' AS table_name, count(*) AS row_count
FROM results.ac_branches GROUP BY ALL;
