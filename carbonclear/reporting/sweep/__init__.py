"""The sweep report."""
