"""The study report, a file for each section."""
