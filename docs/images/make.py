"""Remakes the manual's pictures: `python -m docs.images.make`, from the top of the checkout."""

from pathlib import Path

from playwright.sync_api import sync_playwright

import explorer
from tests.browser.harness import Visitor, launch, serving

HERE = Path(__file__).parent

case = explorer.Case("ea-4-1-1", error="IIZX", p=0.1, moves=["8:feedback:S2:q4"])
explorer.Stepper(case).save(HERE / "feedback.gif")

with serving() as server, sync_playwright() as playwright:
    visitor = Visitor(launch(playwright), server.url).open("?code=ea-4-1-1&error=IIZX&p=0.1&step=8&select=S2-q4")
    visitor.page.wait_for_selector("#chart[data-drawn] canvas")
    visitor.settle().page.screenshot(path=HERE / "stepper.png")
