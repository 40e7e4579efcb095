-- One row a check.
CREATE VIEW checks.names AS
SELECT unnest([
    'account_totals',
    'best_response',
    'budget_balance',
    'carbon_balance',
    'carbon_manager_optimality',
    'commitment',
    'completeness',
    'consumer_ordering',
    'contract_money',
    'contracts',
    'daily_energy',
    'delivery',
    'feasibility',
    'generator_ordering',
    'individual_rationality',
    'price_composition',
    'ramping',
    'shared_consumer',
    'shared_generator',
    'storage_levels',
    'storage_optimality',
    'stored_totals',
    'transmission_optimality'
]) AS check_name;
