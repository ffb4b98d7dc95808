import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import loopdemog as ld
from tests.support import AWKWARD_NAMES, MARKUP_NAMES, named_model

QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"]
pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET)]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report offline, and afterwards checks that it fetched nothing and threw nothing."""
    context = browser.new_context(offline=True)
    page, events = context.new_page(), []
    page.on("request", lambda request: events.append(request.url))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("console", lambda message: events.append(message.text))
    path = tmp_path / "report.html"

    def open_report(result):
        ld.report(result, path)
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert events == [path.as_uri()]


def lit_arcs(page):
    return {
        name
        for name in page.eval_on_selector_all(".edge.lit", "all => all.map(e => e.id)")
        if "head" not in name
    }


def test_the_finding_the_table_and_the_slider(opened):
    page = opened(ld.analyze(ld.example("oilseed-rape")))
    finding = page.inner_text("#finding")
    assert "deep → deep, with 62.6%" in finding
    assert "comes first in every one" in finding
    assert "shrinks by 5.5%" in finding
    assert "Tuljapurkar" in page.inner_text("#methods")
    assert "imbalance" in page.inner_text("#checks")
    assert "seed" in page.inner_text("#settings")

    page.click("#loops tbody tr:nth-child(2)")
    assert lit_arcs(page) == {"s1-s3", "s3-s1"}
    opacity = "id => getComputedStyle(document.getElementById(id)).opacity"
    assert float(page.evaluate(opacity, "s3-s3")) < 0.5 < float(page.evaluate(opacity, "s1-s3"))
    page.keyboard.press("ArrowDown")
    assert lit_arcs(page) == {"s2-s3", "s3-s2"}
    page.keyboard.press("Escape")
    assert not lit_arcs(page)

    page.focus("#loops th:nth-child(4) button")
    page.keyboard.press("Enter")
    assert "plant → shallow → plant" in page.inner_text("#loops tbody tr:first-child")

    assert page.inner_text("#ranking [data-rank='1']").endswith("deep → deep")
    page.focus("#variation")
    page.keyboard.press("Home")
    assert page.inner_text("#ranking [data-rank='1']").endswith("plant → deep → plant")
    assert "2.49" in page.inner_text("#level")


def test_the_table_is_reached_by_keyboard_alone(opened):
    page = opened(ld.example("teasel"))
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.tagName") == "TR":
            break
    page.keyboard.press("Enter")
    assert lit_arcs(page) == {"s4-s5", "s5-s6", "s6-s4"}
    assert page.query_selector("#variation") is None


@pytest.mark.parametrize("names", [AWKWARD_NAMES, MARKUP_NAMES])
def test_names_stay_text(opened, names):
    model = named_model(names).replace(name="</title><i>x", notes=["<i>note</i>"])
    result = ld.analyze(model, 2000)
    page = opened(result)
    assert page.query_selector("b, i") is None
    assert page.locator("#loops tbody td:nth-child(2)").all_text_contents() == [
        loop.label for loop in result.loops
    ]
    assert any(name in page.inner_text("#ranking") for name in names)
    assert "<i>note</i>" in page.inner_text("#warnings")
    page.click("#loops tbody tr:first-child")
    assert len(lit_arcs(page)) == result.loops[0].length
