"""The warehouse's tables, views and migrations: one statement a file."""
