"""The JavaScript that draws charts, to be put inside each page."""

from contextlib import suppress
from functools import cache
from importlib.metadata import version

from carbonclear.cache import cache_folder
from carbonclear.errors import RunError
from carbonclear.files import write_text


@cache
def chart_script() -> str:
    """Vega, Vega-Lite and Vega-Embed.

    vl-convert takes seconds to bundle them and always gives the same text, so the user's cache
    folder keeps it. Without a usable cache folder the page only takes longer.
    """
    kept = cache_folder() / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError, UnicodeError):
        if script := kept.read_text(encoding="utf-8"):
            return script
    import vl_convert

    script = vl_convert.javascript_bundle()  # type: ignore[call-arg]
    with suppress(RunError):
        write_text(kept, script)
    return script
