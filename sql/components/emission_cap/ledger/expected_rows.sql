SELECT study, 'emission_cap' AS table_name, 1 AS row_count FROM inputs.emission_cap;
