"""What every page shares: clicks, keys and typing that come faster than the answers."""

from tests.browser.cases import WANG

_COPIED = "navigator.clipboard.writeText = async (text) => (window.copied = text)"
_TWICE = """(key) => {
  for (const _ of "12") document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
}"""


def focused(visitor):
    return visitor.page.evaluate("document.activeElement === document.body ? null : document.activeElement.innerText")


def test_quick_hands_do_what_slow_ones_would(visitor):
    page = visitor.open(f"{WANG}&select=S2-q4&panel=moves").page
    visitor.double_click(page.get_by_role("button", name="Feedback: S2 on q4"), delay=60)
    assert page.url.count("move=") == 1
    visitor.double_click(page.get_by_role("button", name="Step forward"))
    assert visitor.sentence.startswith("Iteration 10.")

    page.evaluate(_TWICE, "h")
    assert "hide" not in visitor.settle().link

    page.evaluate(f"() => {{ {_COPIED} }}")
    page.get_by_label("rate p").fill("0.07")
    visitor.click("Copy link")
    assert "p=0.07" in page.evaluate("copied")

    page.get_by_label("Code", exact=True).focus()
    visitor.press("Shift+Tab", "Tab", "h", "p")
    assert visitor.link["code"] == "ea-4-1-1" and visitor.link["hide"] and not page.is_visible("#setup")
    assert focused(visitor) is not None


def test_the_focus_stays_on_its_button_or_passes_to_what_held_it(visitor):
    page = visitor.open("?code=surface-circuit:3,rounds=30&error=X1&p=0.001&decoder=bp2:iterations=2").page
    page.get_by_role("button", name="Later ›").focus()
    visitor.press("Enter")
    assert focused(visitor) == "Later ›" and page.get_by_role("button", name="‹ Earlier").is_visible()

    visitor.click("Keys ?")
    visitor.click("Take the tour")
    assert focused(visitor) is not None
    visitor.click_on("q5")
    for button in ("Start the decoder", "Now see it fail", "Explore by myself"):
        page.get_by_role("button", name=button).press("Enter")
        assert focused(visitor.settle()) is not None
    assert visitor.link["code"].startswith("surface-circuit")
