"""What components add to the pipeline around the market. `discovery.py` finds these folders."""

# A scenario imports each plugin's settings and they import it, which works only in this order.
import carbonclear.sources.scenario  # noqa: F401
