"""Great Expectations' own pages, drawn without repeating what the process has done before."""

from pathlib import Path
from typing import Any

from great_expectations.data_context.types.resource_identifiers import ExpectationSuiteIdentifier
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


# By suite: the key of the validation that was last drawn, and its pages by their path in the site.
_DRAWN: dict[str, tuple[Any, dict[Path, bytes]]] = {}


def write_site(context: Any, folder: Path) -> None:
    """Draw the index and each new validation, and copy the pages of those drawn before."""
    new = {}
    for key in context.validation_results_store.list_keys():
        suite = key.expectation_suite_identifier.name
        drawn, pages = _DRAWN.get(suite, (None, {}))
        if drawn is None or drawn != key:
            new[suite] = key
            continue
        for path, page in pages.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(page)
    # An empty list would stand for all pages, so it always names a suite that does not exist.
    suites = map(ExpectationSuiteIdentifier, ["none", *new])
    context.build_data_docs(resource_identifiers=[*suites, *new.values()])
    for suite, key in new.items():
        paths = [
            *folder.glob(f"expectations/{suite}.html"),
            *folder.glob(f"validations/{suite}/**/*.html"),
        ]
        _DRAWN[suite] = key, {path.relative_to(folder): path.read_bytes() for path in paths}
