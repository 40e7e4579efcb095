"""Feeds: series that arrive as many files, with revisions, gaps and faults."""
