"""The report in headless Chromium."""

import os
import re
import shutil
from typing import NamedTuple

import pytest
from loopback import Loopback
from playwright.sync_api import sync_playwright
from report.made_up import AWKWARD_NAMES

from pfp._benchmark.tables import EXPERIMENTS

_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_DECODED = "Promise.allSettled([...document.images].map(image => image.decode())).then(() => {})"
_DRAWN = """[...document.querySelectorAll("figure img")]
    .filter(image => image.naturalWidth > 0 && image.clientHeight > 100)
    .map(image => image.closest("section").id)"""


class Visit(NamedTuple):
    figures: list
    errors: list
    requests: list
    width: int
    text: str


@pytest.fixture(scope="module")
def visit():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=_OFFLINE, chromium_sandbox=os.geteuid() != 0
        )
        yield lambda html, width=1200: _visit(browser, html.as_uri(), width)
        browser.close()


def _visit(browser, address, width):
    errors, requests = [], []
    with browser.new_page(viewport={"width": width, "height": 800}) as page:
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.message))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address, wait_until="networkidle")
        page.evaluate(_DECODED)  # embedded images are no network traffic
        return Visit(
            page.evaluate(_DRAWN),
            errors,
            [url for url in requests if url != address and not url.startswith("data:")],
            page.evaluate("document.documentElement.scrollWidth"),
            page.inner_text("body"),
        )


@pytest.mark.parametrize("width", [1200, 360])
def test_the_page_alone_shows_its_figures_without_errors_or_requests(visit, full, tmp_path, width):
    alone = tmp_path / "alone.html"
    shutil.copy(full.html, alone)
    seen = visit(alone, width)
    assert seen.figures == ["answer", *EXPERIMENTS]
    assert seen.errors == []
    assert seen.requests == []
    assert seen.width == width


def test_awkward_names_are_shown_and_not_run(visit, awkward):
    seen = visit(awkward.html, 360)
    assert (seen.figures, seen.errors, seen.requests, seen.width) == (
        ["answer", "bwt"],
        [],
        [],
        360,
    )
    assert all(f"BWT of {name} (" in seen.text for name in AWKWARD_NAMES)


def test_each_check_notices_a_spoilt_page(visit, full, tmp_path):
    page = re.sub("<meta http-equiv.*", "", full.html.read_text(encoding="utf-8"))
    page = page.replace(
        ' src="data:image/svg+xml;base64,', ' src="data:image/svg+xml;base64,AAAA', 1
    )
    spoilt = tmp_path / "spoilt.html"
    with Loopback() as server:
        url = server.add("pixel.png", b"")
        faults = f'<img src="{url}"><hr width=2000><script>console.error("said"); thrown</script>'
        spoilt.write_text(page.replace("</main>", f"{faults}</main>"), encoding="utf-8")
        seen = visit(spoilt)
    assert seen.figures == list(EXPERIMENTS)
    assert {"said", "thrown is not defined"} <= set(seen.errors)
    assert seen.requests == [url]
    assert seen.width > 1200
