"""Progress, sent through logging so that the pipeline need not know who shows it."""

import logging

logger = logging.getLogger("carbonclear.progress")


def announce(activity: str, done: int = 0, total: int | None = None) -> None:
    """Say what is happening now, and how far along it is if that is known."""
    logger.info(activity, extra={"done": done, "total": total})
