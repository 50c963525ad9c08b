"""A lecturer on a projector, and two students on their phones."""

import csv
import os

from playwright.sync_api import expect

from explorer.cases.limits import CLASS_VARIABLE
from tests.browser.harness import serving
from tests.browser.marks import app_only

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


@app_only("a site has no room")
def test_a_class_follows_answers_and_sees_the_split(visitors):
    with serving(env=os.environ | {CLASS_VARIABLE: "1"}) as running:
        key = running.wait_for(r"#lecturer=\S+(?= )")
        lecturer = visitors(running.url).open(f"lessons?lesson=5-ties&slide=1{key}")
        assert "lecturer" not in lecturer.page.url
        lecturer.press("p")
        keen = visitors(running.url, **PHONE).open("lessons#follow")
        free = visitors(running.url, **PHONE).open("lessons?lesson=5-ties&slide=1&answer=0")
        expect(free.page.locator("#toast")).to_contain_text("Only the lecturer")
        projected = lecturer.page.locator("#room")
        expect(projected).to_contain_text("0 of 2 answered")

        for student, choice in ((keen, 2), (keen, 0), (free, 2)):
            student.page.locator(".choice").nth(choice).tap()
            expect(student.page.locator("#room")).to_contain_text(f"You answered {'ABC'[choice]}")
        keen.page.reload()
        expect(keen.page.locator(".choice[aria-current]")).to_contain_text("IX")
        expect(projected).to_contain_text("2 of 2 answered")
        assert not lecturer.page.locator(".split").count() and not free.page.locator(".verdict").count()

        lecturer.press("PageDown")
        expect(projected.locator("li > b")).to_have_text(["1", "0", "1"])
        assert not lecturer.overflowing()
        expect(keen.page.locator(".verdict")).to_contain_text("Not quite.")
        expect(free.page.locator(".verdict")).to_contain_text("Right.")

        lecturer.click("Ask again")
        keen.page.locator(".choice").nth(1).tap()
        expect(projected).to_contain_text("1 of 2 answered")
        lecturer.page.locator(".lesson nav a").nth(1).evaluate("link => link.click()")
        expect(keen.page.locator(".lesson h2")).to_have_text("The toric code")
        expect(free.page.locator("#room")).to_contain_text("The lecturer is at “The toric code”")
        assert free.text(".lesson h2") == "The smallest tie"
        keen.click("Next", role="link")
        expect(keen.page.locator("#follow")).to_have_text("Follow")

        lecturer.click("Room")
        rows = csv.DictReader(lecturer.download("Export the tallies as CSV").decode("utf-8-sig").splitlines())
        assert " ".join(row["round"] + row["choice"] + row["count"] for row in rows) == "1A1 1B0 1C1 2A0 2B1 2C0"
        assert not running.errors()
        for visitor in (lecturer, keen, free):
            visitor.page.goto("about:blank")
