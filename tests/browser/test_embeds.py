"""Cases of a published site, in frames of someone else's page."""

import html
import re
import shutil
import subprocess
from collections import Counter

import pytest
from playwright.sync_api import expect

from explorer.cli import main
from explorer.ui.publishing.folder import DATA
from tests.browser.marks import app_only, in_firefox_on_request
from tests.browser.sites import hosting
from tests.sampling import sampled

pytestmark = app_only("It takes its lines from the app, and names its own site")
LINKS = (
    "?code=ea-4-1-1&error=IIZX&p=0.1&move=8:feedback:S2:q4&step=8",
    "?code=toric:5&error=X13&p=0.05&noise=bit-flip&decoder=bp2&step=1",
)
_PLACE = """(name) => {
  const [graph] = tanner.graphs, slot = tanner.player.play.panes[0].qubits.indexOf(name - 1);
  const [x, y] = graph.toScreen(...graph.pane.qubitAt.slice(2 * slot, 2 * slot + 2));
  return { x, y };
}"""


def line_for(author, link, site):
    author.open(link).click("Export")
    author.page.get_by_text("Embed in a web page").click()
    author.page.get_by_label("The address of your published site").fill(site)
    expect(line := author.page.get_by_label("The line of HTML", exact=True)).to_contain_text("poster=")
    return line.inner_text()


def write_page(tool, folder, lines):
    if tool == "by hand":
        (folder / "post.html").write_text('<!DOCTYPE html><link rel="icon" href="data:,">' + "".join(lines))
        return
    if not shutil.which("quarto"):
        pytest.skip("Quarto is not installed")
    heading = "---\ntitle: A post\nheader-includes: <link rel='icon' href='data:,'>\n---\n\n"
    (folder / "post.qmd").write_text(heading + "".join(f"Some words.\n\n{line}\n\n" for line in lines))
    subprocess.run(["quarto", "render", "post.qmd"], cwd=folder, check=True, capture_output=True)


@in_firefox_on_request
@pytest.mark.parametrize("tool", sampled(["by hand", "quarto"], "by hand"))
def test_embeds_share_one_download_and_start_python_only_when_touched(tool, site, visitors, tmp_path):
    author = visitors()
    lines = [line_for(author, link, f"{site.url}index.html?lesson=1") for link in LINKS]
    cut_short = lines[1].replace("poster=1.", "poster=1.A")
    write_page(tool, tmp_path, [*lines, cut_short])
    site.sent.clear()
    with hosting(tmp_path) as blog:
        reader = visitors(site.url, keeps=True)
        post = re.match(r"http://[^/]*/", blog.url)[0]
        reader.context.remove_listener("request", reader._note)
        reader.context.on("request", lambda one: one.url.startswith(post) or reader._note(one))
        page = reader.page
        page.set_viewport_size({"width": 1280, "height": 1800})
        page.goto(f"{post}post.html")
        wang, torus, bare = (frame.element_handle().content_frame() for frame in page.locator("iframe").all())
        expect(wang.locator("#sentence")).to_contain_text("Iteration 8. BP guesses IYII")
        expect(torus.locator(".graph[data-drawn]")).to_be_visible()
        expect(bare.locator("#sentence")).to_contain_text("Click to start")
        assert set(re.findall(r"[A-Za-z ]{4,}", wang.locator(".transport").inner_text())) == {"Play", "Open in full"}
        assert not page.workers and sum(dict(site.sent).values()) < 1_000_000
        entries = page.evaluate("history.length")

        wang.get_by_label("Step forward").click()  # The click is kept.
        expect(wang.locator("#sentence")).to_contain_text("Your feedback from S2", timeout=120_000)
        assert len(page.workers) == 1
        wang.locator("body").click(position=wang.evaluate(_PLACE, 1))
        expect(wang.get_by_role("link", name="Open in full")).to_have_attribute("href", re.compile("error=XIZX"))
        if tool == "quarto" or not reader.chromium:
            bare.locator(".graph").first.click()
            expect(bare.locator("#sentence")).to_contain_text("exactly the error", timeout=120_000)
        assert page.evaluate("history.length") == entries and not reader.context.service_workers
        # Firefox asks for the small page once for each frame that opens at the same moment.
        assert set(Counter(path for path, _ in site.sent if reader.chromium or DATA in path).values()) == {1}
    source = html.unescape(re.search('src="([^"]*)"', lines[0])[1])
    assert main(["draw", source, "--out", str(tmp_path / "same.svg")]) == 0
    assert "BP guesses IYII" in (tmp_path / "same.svg").read_text()


def test_the_app_leaves_only_the_picture_its_sentence_and_the_buttons(visitor):
    page = visitor.page
    visitor.open(f"{LINKS[0]}&embed=1").press("ArrowRight")
    assert "Your feedback from S2" in visitor.sentence
    shown = [button.get_attribute("data-action") for button in page.locator("button[data-action]:visible").all()]
    assert shown == ["why", "first", "back", "play", "next", "last"]
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")
