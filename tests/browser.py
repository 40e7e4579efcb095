"""Open a page in headless Chromium, and note everything it does besides drawing itself."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Page, sync_playwright

LAPTOP, PHONE = 1366, 390
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
]
# For each chart: how many marks its SVG has, or how many colours its canvas.
_INK = """() => [...document.querySelectorAll(".chart")].map((chart) => {
  const canvas = chart.querySelector("canvas");
  if (!canvas) return chart.querySelectorAll(".role-mark > *").length;
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return new Set(new Uint32Array(data.buffer)).size - 1;
})"""


@dataclass
class Visit:
    page: Page
    requests: list[str] = field(default_factory=list)
    complaints: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return self.page.inner_text("body")

    def assert_sound(self, least_charts: int = 0) -> None:
        """No request, no error or warning, ink in every chart, and no sideways scrolling."""
        ink = self.page.evaluate(_INK)
        assert self.requests == []
        assert self.complaints == []
        assert len(ink) >= least_charts and all(ink), ink
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@contextmanager
def chromium() -> Iterator[Browser]:
    installed = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    with sync_playwright() as playwright:
        path = next(filter(None, installed), playwright.chromium.executable_path)
        if not Path(path).exists():
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("No browser: install Chromium, or run 'playwright install chromium'.")
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        browser = playwright.chromium.launch(
            executable_path=path, args=_QUIET, chromium_sandbox=not is_root
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visiting(browser: Browser, path: Path, width: int = LAPTOP) -> Iterator[Visit]:
    """The page once its charts are drawn, in a time zone that would shift careless dates."""
    viewport = {"width": width, "height": 800}
    with browser.new_context(
        viewport=viewport, offline=True, timezone_id="America/Lima"
    ) as context:
        visit = Visit(context.new_page())
        page, address = visit.page, path.absolute().as_uri()
        page.on("request", lambda asked: asked.url == address or visit.requests.append(asked.url))
        page.on("console", lambda message: visit.complaints.append(message.text))
        page.on("pageerror", lambda error: visit.complaints.append(str(error)))
        page.on("dialog", lambda dialog: (visit.complaints.append("A dialog"), dialog.dismiss()))
        page.goto(address)
        if page.locator(".chart").count():
            page.wait_for_selector("body[data-drawn]", state="attached", timeout=120_000)
        yield visit
