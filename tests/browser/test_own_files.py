"""A lecturer's pictures and codes, served, published and exported."""

from playwright.sync_api import expect

from tests.ui.own_lesson import own_folder

_WIDTHS = "() => [...document.querySelectorAll('#stepper img')].map((one) => one.checkVisibility() && one.naturalWidth)"


def walk(visitor):
    page = visitor.page
    page.wait_for_function(f"({_WIDTHS})().join() === '900,300'")
    visitor.click_on("q1")
    expect(page.locator("#return")).to_be_visible()
    visitor.press("p")
    assert page.evaluate(_WIDTHS) == [900, 300]
    visitor.click("Next", role="link")
    expect(page.locator("figure").get_by_alt_text("The chip")).to_be_visible()
    assert page.evaluate(_WIDTHS) == [300] and not visitor.overflowing()
    visitor.click("Next", role="link")
    expect(page.locator("#curve")).to_contain_text("ring.alist")


def test_pictures_and_codes_go_wherever_the_lesson_goes(serve, visitors, tmp_path):
    with serve(lessons=own_folder(tmp_path)) as running:
        visitor = visitors(running.url).open("lessons?lesson=chip")
        walk(visitor)
        visitor.click("Export")
        (file := tmp_path / "chip.html").write_bytes(visitor.download("This lesson as HTML"))
        visitor.page.goto("about:blank")
    walk(visitors(file.as_uri()).open())
