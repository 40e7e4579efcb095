-- One row a check.
CREATE VIEW checks.names AS
SELECT unnest([
    'account_totals',
    'best_response',
    'budget_balance',
    'carbon_manager_optimality',
    'completeness',
    'consumer_ordering',
    'feasibility',
    'generator_ordering',
    'individual_rationality',
    'price_composition',
    'shared_consumer',
    'shared_generator',
    'stored_totals',
    'transmission_optimality'
]) AS check_name;
