-- How many rows the tables of `ledger.expected_rows` have. One row a study, market, interval and table.
CREATE VIEW ledger.stored_rows AS
SELECT study, market, interval_start, 'generators' AS table_name, count(*) AS row_count
FROM results.generators GROUP BY ALL
UNION ALL BY NAME
SELECT study, market, interval_start, 'consumers' AS table_name, count(*) AS row_count
FROM results.consumers GROUP BY ALL
UNION ALL BY NAME
SELECT study, market, interval_start, 'buses' AS table_name, count(*) AS row_count
FROM results.buses GROUP BY ALL
UNION ALL BY NAME
SELECT study, market, interval_start, 'branches' AS table_name, count(*) AS row_count
FROM results.branches GROUP BY ALL
UNION ALL BY NAME
SELECT study, market, interval_start, 'pool_prices' AS table_name, count(*) AS row_count
FROM results.pool_prices GROUP BY ALL;
