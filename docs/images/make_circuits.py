"""Remakes the pictures of circuits: `python -m docs.images.make_circuits`, from the top of the checkout."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser.harness import Visitor, launch, serving

LINKS = {
    "rounds-chain": "?code=surface-circuit:3&p=0.004&decoder=bp2%2Bosd&error=X12+X126&select=b126&step=1000",
    "rounds-long": "?code=surface-circuit:5,rounds=20&p=0.003&decoder=bp2&shot=2&step=2",
}

with serving() as server, sync_playwright() as playwright:
    visitor = Visitor(launch(playwright), server.url, motion=False)
    for name, link in LINKS.items():
        picture = Image.open(io.BytesIO(visitor.open(link).page.locator(".stage").screenshot())).convert("RGB")
        picture.quantize(256, Image.Quantize.FASTOCTREE).save(Path(__file__).parent / f"{name}.png", optimize=True)
