"""Great Expectations' own pages, with their templates compiled once for each process."""

from pathlib import Path
from typing import Any

from great_expectations.render.view import DefaultJinjaIndexPageView, DefaultJinjaPageView
from jinja2.bccache import Bucket, BytecodeCache


class _CompiledTemplates(BytecodeCache):
    """Each section of each site would compile them anew, which takes longer than to draw it."""

    def __init__(self) -> None:
        self._code: dict[tuple[str, str], Any] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self._code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key, bucket.checksum] = bucket.code


_TEMPLATES = _CompiledTemplates()


class PageView(DefaultJinjaPageView):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.env.bytecode_cache = _TEMPLATES


class IndexView(DefaultJinjaIndexPageView):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.env.bytecode_cache = _TEMPLATES


def site_in(folder: Path) -> dict[str, Any]:
    """The settings of a Data Docs site with index.html at the top of this folder."""
    page, index = (
        {"view": {"module_name": __name__, "class_name": view.__name__}}
        for view in (PageView, IndexView)
    )
    return {
        "class_name": "SiteBuilder",
        "show_how_to_buttons": False,
        "store_backend": {
            "class_name": "TupleFilesystemStoreBackend",
            "base_directory": str(folder.absolute()),
        },
        "site_section_builders": {"expectations": page, "validations": page},
        "site_index_builder": {"class_name": "DefaultSiteIndexBuilder", **index},
    }
