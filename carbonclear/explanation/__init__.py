"""Explain a stored study's saving by clearing variants of it again."""
