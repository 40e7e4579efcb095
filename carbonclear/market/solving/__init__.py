"""The model compiled, solved quickly, and solved again as a second opinion."""
