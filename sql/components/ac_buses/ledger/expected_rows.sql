SELECT study, unnest(['ac_buses', 'price_parts']) AS table_name, row_count
FROM (SELECT study, count(*) AS row_count FROM inputs.ac_buses GROUP BY ALL)
UNION ALL BY NAME
SELECT study, unnest(['ac_branches', 'branch_losses']) AS table_name, row_count
FROM (SELECT study, count(*) AS row_count FROM inputs.ac_branches GROUP BY ALL)
UNION ALL BY NAME
SELECT DISTINCT study, 'relaxations' AS table_name, 1 AS row_count FROM inputs.ac_buses;
