"""Presenting, themes, other screens, accessibility, and a server that comes and goes."""

import os
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.cases import WANG
from tests.browser.harness import serving
from tests.browser.marks import app_only

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
_RUN_AXE = """async () => {
  const only = document.documentElement.dataset.theme === "dark" ? { runOnly: ["color-contrast"] } : {};
  return (await axe.run({ resultTypes: ["violations"], ...only })).violations;
}"""
_FOCUSED = "[getComputedStyle(document.activeElement).outlineStyle, document.activeElement.outerHTML.slice(0, 100)]"
TABLET = {"viewport": {"width": 1024, "height": 768}, "has_touch": True, "is_mobile": True}


def serious_violations(visitor):
    """In the dark theme only the colours can differ."""
    if not visitor.page.evaluate("'axe' in window"):
        visitor.page.evaluate(Axe().axe_script)
    found = visitor.page.evaluate(_RUN_AXE)
    return [
        (one["id"], [node["html"] for node in one["nodes"]])
        for one in found
        if one["impact"] in ("serious", "critical")
    ]


def test_one_key_presents_and_a_clicker_steps(visitor):
    visitor.open(WANG)
    size = "parseFloat(getComputedStyle(document.getElementById('sentence')).fontSize)"
    text, spread = visitor.page.evaluate(size), visitor.place_of("q4")[0] - visitor.place_of("q1")[0]
    row = visitor.page.locator("#detail .total").bounding_box()["height"]
    visitor.press("p", "PageDown", "PageDown", "PageUp")
    expect(visitor.page.locator("#setup")).to_be_hidden()
    assert visitor.sentence.startswith("Iteration 9.") and not visitor.overflowing()
    assert visitor.page.evaluate(size) > 1.5 * text
    assert visitor.place_of("q4")[0] - visitor.place_of("q1")[0] > spread
    assert visitor.page.locator("#detail .total").bounding_box()["height"] > 1.25 * row
    visitor.press("Escape")
    expect(visitor.page.locator("#setup")).to_be_visible()


def test_the_true_error_stays_hidden_until_revealed(visitor):
    visitor.open("?code=steane&error=X7&p=0.01&noise=bit-flip&decoder=bp2&step=1&hide=true&panel=why")
    assert "hit X" not in [text for *_, text in visitor.painted()]
    assert "logical" not in visitor.text("main").lower()
    expect(visitor.page.get_by_label("Error", exact=True)).to_have_value("")
    assert "error" not in visitor.link
    visitor.click("Random")
    visitor.page.go_back()
    visitor.page.reload()
    visitor.settle().page.evaluate("() => { navigator.clipboard.writeText = async (text) => (window.copied = text) }")
    visitor.click("Copy link")
    assert "error=IIIIIIX" in visitor.page.evaluate("copied") and "error" not in visitor.link
    visitor.press("h")
    assert "hit X" in [text for *_, text in visitor.painted()] and "logical" in visitor.sentence


def test_the_keyboard_alone_edits_the_graph(visitor):
    visitor.open("?code=five-qubit&error=I&p=0.1&select=q1")
    for _ in range(40):
        if visitor.page.evaluate("document.activeElement.matches('.graph')"):
            break
        visitor.page.keyboard.press("Tab")
        outline, focused = visitor.page.evaluate(_FOCUSED)
        assert outline != "none", focused
    visitor.press("ArrowDown", "ArrowDown", "Enter")
    assert visitor.link["error"] == "IIXII"
    expect(visitor.page.locator("#sentence")).to_have_attribute("aria-live", "polite")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_serious(visitors, scheme):
    visitor = visitors(color_scheme=scheme, reduced_motion="reduce")
    assert visitor.open(WANG).page.evaluate("document.documentElement.dataset.theme") == scheme
    assert not serious_violations(visitor)
    for tab in ("Why it failed", "Try every strategy", "Exact", "Matrix", "Step in", "Export"):
        visitor.click(tab)
        assert not serious_violations(visitor)
    visitor.open("?code=toric:5&shot=2&p=0.1&decoder=bp2:iterations=5%2Bdecimate&step=5&event=1")
    visitor.page.get_by_text("More settings").click()
    visitor.type("scale", "none")
    assert not serious_violations(visitor)
    visitor.click("Open your own…")
    assert not serious_violations(visitor)
    for page in ("lessons",) if visitor.site else ("lessons", "lab"):
        assert not serious_violations(visitor.open(page))


def test_the_theme_key_repaints_the_graph_and_is_remembered(visitor):
    ink = "document.querySelector('.graph canvas').toDataURL()"
    light = visitor.open(WANG).page.evaluate(ink)
    visitor.press("t")
    assert visitor.page.evaluate(ink) != light
    assert visitor.open(WANG).page.evaluate("document.documentElement.dataset.theme") == "dark"


@pytest.mark.parametrize("device", [PHONE, TABLET], ids=["phone", "tablet"])
def test_touch_screens_stack_the_panels(visitors, device):
    visitor = visitors(**device).open(WANG)
    stage, setup = (visitor.page.locator(name).bounding_box() for name in (".stage", "#setup"))
    assert setup["y"] > stage["y"] + stage["height"]
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= device["viewport"]["width"]
    visitor.tap(visitor.place_of("q1"))
    visitor.tap(visitor.page.get_by_role("button", name="X on q1"))
    expect(visitor.page.get_by_label("Error", exact=True)).to_have_value("XIZX")
    visitor.tap(visitor.page.get_by_role("button", name="First step"))
    assert visitor.sentence.startswith("Before decoding")


@app_only("It is of the server")
def test_a_dropped_connection_is_announced_and_the_case_comes_back(visitors):
    with serving() as server:
        visitor = visitors(server.url).open(WANG)
        visitor.change("q1", "X")
        visitor.press("Home", "ArrowRight")
        sentence, link = visitor.sentence, visitor.link
    expect(visitor.page.locator("#offline")).to_be_visible()
    with serving(port=urlsplit(server.url).port):
        expect(visitor.page.locator("#offline")).to_be_hidden()
        assert (visitor.settle().sentence, visitor.link) == (sentence, link)
        visitor.page.goto("about:blank")
    visitor.faults[:] = [fault for fault in visitor.faults if "ERR_CONNECTION_REFUSED" not in fault]


@app_only("It is of the server")
def test_a_run_that_waits_for_the_compiler_says_so(visitors, tmp_path):
    with serving(env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "TANNER_EXPLORER_ENGINE": "compiled"}) as server:
        visitor = visitors(server.url)
        visitor.page.goto(server.url + WANG)
        expect(visitor.page.locator("#waiting")).to_contain_text("Compiling the decoder")
        visitor.page.goto("about:blank")


@app_only("It is of the server")
def test_panel_serve_runs_the_apps(visitors):
    apps = sorted((Path(__file__).parents[2] / "apps").glob("*.py"))
    command = (sys.executable, "-m", "panel", "serve", *apps, "--address", "127.0.0.1", "--allow-websocket-origin", "*")
    with serving(command=command) as server:
        visitor = visitors(server.url).open(f"stepper{WANG}")
        assert "IYII" in visitor.sentence
        for name in ("Lessons", "Lab", "Stepper"):
            visitor.click(name, role="link")
            expect(visitor.page.locator("[aria-current=page]")).to_have_text(name)
        visitor.page.goto("about:blank")


def test_a_refusal_is_told_while_its_field_is_hidden(visitor):
    visitor.open("?code=toric:3&error=I").change("S1")
    assert visitor.page.is_visible("#problem") and not visitor.page.locator("#toast").text_content()
    visitor.change("S1")
    visitor.press("p")
    visitor.change("S1")
    assert "Flip another check" in visitor.page.locator("#toast").text_content()


def test_presenting_zooms_a_lattice_to_its_trouble_and_keeps_the_diagnosis(visitor):
    visitor.open("?code=toric:9&error=X31+X113&p=0.05&noise=bit-flip&decoder=bp2&panel=why")
    pitch = visitor.place_of("q32")[0] - visitor.place_of("q31")[0]
    visitor.press("p")
    (left, top), (right, _), box = (
        visitor.place_of("q31"),
        visitor.place_of("q32"),
        visitor.page.locator(".graph").first.bounding_box(),
    )
    assert right - left > 2 * pitch and box["x"] < left < right < box["x"] + box["width"] and box["y"] < top
    assert "splits the stabilizer" in visitor.text("#diagnosis") and "the evidence" in visitor.text("#legend")
    assert visitor.text(".decoder") == "BP2, up to 100 iterations" and visitor.page.is_visible("#diagnosis")
