-- The rows of every view in this schema, under the name of their check.
CREATE VIEW residuals.all_checks AS
SELECT 'account_totals' AS check_name, * FROM residuals.account_totals
UNION ALL SELECT 'best_response', * FROM residuals.best_response
UNION ALL SELECT 'budget_balance', * FROM residuals.budget_balance
UNION ALL SELECT 'carbon_balance', * FROM residuals.carbon_balance
UNION ALL SELECT 'carbon_manager_optimality', * FROM residuals.carbon_manager_optimality
UNION ALL SELECT 'commitment', * FROM residuals.commitment
UNION ALL SELECT 'completeness', * FROM residuals.completeness
UNION ALL SELECT 'consumer_ordering', * FROM residuals.consumer_ordering
UNION ALL SELECT 'contract_money', * FROM residuals.contract_money
UNION ALL SELECT 'contracts', * FROM residuals.contracts
UNION ALL SELECT 'daily_energy', * FROM residuals.daily_energy
UNION ALL SELECT 'delivery', * FROM residuals.delivery
UNION ALL SELECT 'feasibility', * FROM residuals.feasibility
UNION ALL SELECT 'generator_ordering', * FROM residuals.generator_ordering
UNION ALL SELECT 'individual_rationality', * FROM residuals.individual_rationality
UNION ALL SELECT 'price_composition', * FROM residuals.price_composition
UNION ALL SELECT 'ramping', * FROM residuals.ramping
UNION ALL SELECT 'shared_consumer', * FROM residuals.shared_consumer
UNION ALL SELECT 'shared_generator', * FROM residuals.shared_generator
UNION ALL SELECT 'storage_levels', * FROM residuals.storage_levels
UNION ALL SELECT 'storage_optimality', * FROM residuals.storage_optimality
UNION ALL SELECT 'stored_totals', * FROM residuals.stored_totals
UNION ALL SELECT 'transmission_optimality', * FROM residuals.transmission_optimality;
