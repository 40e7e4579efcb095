"""Which tests `make test` leaves to `make test-long`, besides those marked `long`."""

import inspect

# A test that asks for one of these runs the whole pipeline anew, which takes seconds. One that
# reads a study which many tests share, such as `small_warehouse`, stays quick.
FIXTURES = {"run", "run_flow", "sweep", "explain", "prefect_api", "undisturbed"}

# By file, the starts of the names of other slow tests.
TESTS = {
    # Commands and kernels in a process of their own
    "desk/test_notebook.py": ["test_the_example_runs", "test_bad_bids"],
    "pipeline/test_bad_data.py": ["test_validate_exits"],
    "pipeline/test_commands.py": ["test_a_prefect_server"],
    "pipeline/test_solver_choice.py": ["test_without_ecos"],
    "pipeline/test_stopping.py": ["test_"],
    "test_contributing.py": ["test_"],
    "warehouse/test_output.py": ["test_a_failed_write"],
    # Comparisons with other models, and days of RTS-GMLC
    "accounts/test_marginal.py": ["test_congested_hours"],
    "extensions/test_commitment.py": ["test_the_fortnight", "test_uplift_is_paid"],
    "extensions/test_reference_days.py": ["test_welfare_and_emissions"],
    "literal/test_against_product.py": [
        "test_with_the_details",
        "test_distinct_factors",
        "test_thousands_of_pairs",
        "test_a_committed_day",
    ],
    "reserves/test_markets.py": ["test_two_days_of_rts", "test_with_"],
    "sources/test_pypsa.py": ["test_"],
    "sources/test_pypsa_kinds.py": ["test_each_kind"],
    "sources/test_pypsa_property.py": ["test_"],
    "windows/test_random_studies.py": ["test_so_is_one_window", "test_rolling_windows"],
    # Studies, warehouses and pages that one file makes for itself
    "accounts/test_statement_notes.py": ["test_"],
    "desk/test_compare_and_workbooks.py": ["test_a_comparison_has"],
    "extensions/test_contract_money.py": ["test_a_buyer_that", "test_each_partys_money"],
    "extensions/test_proofs.py": ["test_they_do_so"],
    "extensions/test_studies.py": ["test_the_report_answers"],
    "pipeline/test_checks.py": ["test_a_check_catches"],
    "reporting/test_audit.py": ["test_"],
    "reporting/test_chart_script.py": ["test_"],
    "sweep/test_results.py": ["test_"],
    "test_recipes.py": ["test_"],
    "warehouse/test_blank.py": ["test_"],
}


def is_long(file, function):
    """`file` is relative to this folder."""
    is_listed = function.__name__.startswith(tuple(TESTS.get(file, ())))
    return is_listed or not FIXTURES.isdisjoint(inspect.signature(function).parameters)
