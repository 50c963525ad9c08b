"""A first visit, and looking without changing."""

import pytest
from playwright.sync_api import expect

from explorer import Case
from tests.browser.cases import WANG
from tests.browser.marks import site_too
from tests.browser.test_lecture_hall import PHONE, serious_violations


def test_a_first_visit_flips_lights_finds_fails_and_leads_to_the_course(visitors):
    visitor = visitors(newcomer=True).open()
    now = visitor.page.locator(".tour .now")
    expect(now).to_contain_text("Flip a qubit")
    assert visitor.page.evaluate("columnsOf('rings').x.length") == 0
    visitor.click_on("S4")
    assert "That is a check" in visitor.text("#toast")
    visitor.click_on("q5")
    expect(now).to_contain_text("You lit S4 and S6.")
    visitor.click("Start the decoder")
    expect(now.get_by_text("Found.")).to_be_visible()
    assert not visitor.overflowing() and not serious_violations(visitor) and visitor.page.url == visitor.address()
    visitor.click("Now see it fail")
    expect(now.get_by_text("spoils three")).to_be_visible()
    visitor.click("Start the course", "link")
    expect(visitor.page.locator("#course")).to_be_visible()
    assert not visitor.open().page.is_visible(".tour")


def test_the_tours_failure_is_as_it_says():
    trace = Case("steane", error="X7", p=0.05, noise="bit-flip", decoder="bp2").run()
    assert (trace.outcome, trace.estimate.tolist(), trace.syndrome.sum()) == ("logical", [0, 0, 1, 0, 1, 1, 1], 3)
    assert (trace.steps(1, 2).to_qubit < 0).all()
    assert (trace.code.checks[3:].astype(bool) @ trace.residual).tolist() == [2, 2, 2]


@pytest.mark.parametrize("device", [{}, PHONE], ids=["projector", "phone"])
def test_the_tour_keeps_off_a_link_to_a_case_and_stays_dismissed(visitors, device):
    visitor = visitors(newcomer=True, **device).open(WANG)
    assert not visitor.page.is_visible(".tour")
    visitor.open().click("Skip the tour")
    assert visitor.sentence.startswith("Before decoding") and not visitor.open().page.is_visible(".tour")
    visitor.click("Keys ?")
    visitor.click("Take the tour")
    assert visitor.page.is_visible(".tour") and not visitor.page.is_visible("dialog[open]")
    visitor.click_on("q5")
    number = "getComputedStyle(document.querySelector('.tour .now h3'), '::before').content"
    assert visitor.page.evaluate(number) == ('"2"' if visitor.chromium else "attr(data-number)")
    assert visitor.page.get_attribute(".tour .now h3", "data-number") == "2"


@site_too("chromium")
def test_a_click_only_looks_and_ctrl_z_undoes_any_change(visitor):
    links = [visitor.open(WANG).link]
    for node in ("q1", "S2", "q1"):
        visitor.click_on(node)
    links[0]["select"] = "q1"
    assert visitor.link == links[0]
    for change in (
        lambda: visitor.press("y"),
        lambda: visitor.type("rate p", "0.2"),
        lambda: visitor.click("Hide error"),
        lambda: visitor.choose("Code", "steane"),
    ):
        change()
        links.append(visitor.link)
    assert links[1]["error"] == "YIZX" and len({str(link) for link in links}) == 5
    for link in links[-2::-1]:
        visitor.press("Control+z")
        assert visitor.link == link
    visitor.press("Control+z")
    assert visitor.text("#toast") == "There is nothing to undo."
    visitor.press("Control+Shift+z")
    assert visitor.link == links[1]


def test_a_letter_pressed_straight_after_a_click_goes_to_that_qubit(visitor):
    visitor.open(f"{WANG}&select=q2").page.mouse.click(*visitor.place_of("q1"))
    visitor.press("z")
    assert visitor.link["error"] == "ZIZX"
