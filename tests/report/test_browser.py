"""Both pages in headless Chromium."""

import os
import re
import shutil
from typing import NamedTuple

import pytest
from loopback import Loopback
from playwright.sync_api import expect, sync_playwright
from report.made_up import AWKWARD_NAMES
from report.made_up_results import full_page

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
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=_OFFLINE, chromium_sandbox=os.geteuid() != 0
        )
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    return lambda html, width=1200: _visit(browser, html.as_uri(), width)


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


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    names = [f"isolate-{number}" for number in range(1, 10_001)]
    return full_page(tmp_path_factory.mktemp("large"), names, genes=7)


@pytest.fixture
def page(browser):
    with browser.new_page() as page:
        yield page


def first_cells(part):
    return part.locator("tbody tr:visible td:first-child").all_inner_texts()


@pytest.mark.parametrize("width", [1200, 360])
def test_ten_thousand_genomes_fit_the_screen(visit, large, width):
    seen = visit(large, width)
    assert (seen.errors, seen.requests, seen.width) == ([], [], width)
    assert len(seen.text.splitlines()) < 1000
    assert large.stat().st_size < 2_500_000


def test_genomes_can_be_paged_sorted_and_filtered(page, large):
    page.goto(large.as_uri())
    part = page.locator("#genomes-1")
    as_written = part.locator("tbody").inner_text()
    assert first_cells(part)[:2] == ["isolate-9999", "isolate-1"]
    part.get_by_text("Next").click()
    assert first_cells(part)[0] == "isolate-15"
    part.get_by_text("Previous").click()
    assert part.locator("tbody").inner_text() == as_written
    for heading, first in [("Order", "10000"), ("Order", "1"), ("Length", "9999"), ("Genome", "1")]:
        part.get_by_role("button", name=heading).click()
        assert first_cells(part)[0] == f"isolate-{first}"
    assert first_cells(part)[1] == "isolate-2"
    part.get_by_role("searchbox").fill("KENYA isolate-777")
    assert first_cells(part) == ["isolate-777", "isolate-7772", "isolate-7777"]
    expect(part.get_by_text("Next")).to_be_disabled()


def test_the_heatmap_merges_genomes_until_each_is_asked_for(page, large):
    page.goto(large.as_uri())
    part = page.locator("#heatmap-1")
    assert first_cells(part) == ["8,249", "1,250", "500", "1"]
    part.get_by_text("Show every genome").click()
    assert first_cells(part)[0] == "isolate-9999"
    part.get_by_role("searchbox").fill("mismatch")
    expect(part.locator("output")).to_contain_text("of 1,250")


def test_names_stay_text_in_rows_that_a_script_draws(page, tmp_path):
    awkward = [*AWKWARD_NAMES, "</script><!--<script>", "x" * 300]
    names = [*(f"g{number}" for number in range(30)), *awkward]
    html = full_page(tmp_path, names, label=AWKWARD_NAMES[0])
    # The policy alone would stop a script, and so hide a name that had become markup.
    html.write_text(re.sub("<meta http-equiv.*", "", html.read_text("utf-8")), "utf-8")
    errors = []
    page.on("console", lambda message: errors.append(message.text))
    page.set_viewport_size({"width": 360, "height": 800})
    page.goto(html.as_uri())
    part = page.locator("#genomes-1")
    part.get_by_role("button", name="Order").click()
    assert first_cells(part)[: len(awkward)] == awkward[::-1]
    assert (errors, page.locator("img").count()) == ([], 0)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
