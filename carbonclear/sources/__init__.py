"""Scenarios and readers: from users' files to the frames that are cleared."""
