"""An MkDocs hook that brings into the site what the manual links to outside `docs/`.

Pages link by their paths in the repository, so that they work on GitHub. On the site the README is
the home page, and any other linked file or folder is a page under `repository/`. A link to
something that does not exist is left as it is, and fails the strict build.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[2]
# Fenced code is matched too, so that nothing inside it is taken for a link.
CODE_OR_LINK = re.compile(r"^(`{3,}).*?^\1|\]\((?P<target>[^)#:\s]+)(?=[)#])", re.M | re.S)
# The path in the repository of each page that this hook adds, by its path on the site.
origins: dict[str, str] = {}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    origins.clear()
    waiting = ["README.md"]
    for page in files.documentation_pages():
        waiting += linked_paths(page.content_string, f"docs/{page.src_uri}")
    while waiting:
        path = waiting.pop()
        if is_in_site(path) or site_path(path) in origins:
            continue
        origins[site_path(path)] = path
        text = as_markdown(path)
        waiting += linked_paths(text, path)
        unlisted = InclusionLevel.NOT_IN_NAV
        files.append(File.generated(config, site_path(path), content=text, inclusion=unlisted))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    here = page.file.src_uri

    def relink(match: re.Match[str]) -> str:
        path = resolved(match["target"], origins.get(here, f"docs/{here}"))
        if path is None:
            return match[0]
        return f"]({posixpath.relpath(site_path(path), posixpath.dirname(here) or '.')}"

    return CODE_OR_LINK.sub(relink, markdown)


def linked_paths(markdown: str, origin: str) -> list[str]:
    paths = (resolved(match["target"], origin) for match in CODE_OR_LINK.finditer(markdown))
    return [path for path in paths if path]


def resolved(target: str | None, origin: str) -> str | None:
    """The path in the repository that a link on the page `origin` names, if it exists."""
    if not target:
        return None
    path = posixpath.normpath(posixpath.join(posixpath.dirname(origin), target))
    is_inside = not path.startswith(("/", ".."))
    return path if is_inside and (ROOT / path).exists() else None


def is_in_site(path: str) -> bool:
    """Whether MkDocs takes it by itself. `exclude_docs` leaves out the scripts in `docs/`."""
    return path.startswith("docs/") and not path.endswith(".py") and (ROOT / path).is_file()


def site_path(path: str) -> str:
    if path == "README.md":
        return "index.md"
    if is_in_site(path):
        return path.removeprefix("docs/")
    # MkDocs leaves out names that start with a dot.
    visible = re.sub(r"(^|/)\.", r"\1dot-", path)
    return f"repository/{visible.removesuffix('.md')}.md"


def as_markdown(path: str) -> str:
    """A page as it is, a folder as a list of its files, and any other file as a block of code."""
    source = ROOT / path
    if source.suffix == ".md":
        return source.read_text("utf-8")
    if source.is_dir():
        names = sorted(file.name for file in source.glob("[!_.]*") if file.is_file())
        body = "\n".join(f"- [`{name}`]({source.name}/{name})" for name in names)
    else:
        language = {".ipynb": "json", ".m": "matlab"}.get(source.suffix, source.suffix[1:])
        body = f"````{language}\n{source.read_text('utf-8').rstrip()}\n````"
    return f"---\nsearch:\n  exclude: true\n---\n# `{path}`\n\n{body}\n"
