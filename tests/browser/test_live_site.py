"""What only a site with Python in it does: starting, stopping, failing, and working offline."""

import json
import re
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from explorer.cases.case import Case
from explorer.cases.links import query_text, write_query
from explorer.codes.catalogue import catalogue_code
from explorer.engine.settings import SCHEDULES
from explorer.errors import InputError
from explorer.formats import code_bytes
from explorer.strategies.registry import STRATEGIES
from explorer.ui.common.protocol import update_text
from explorer.ui.publishing.site import Plan, publish
from explorer.ui.stepper.edits import random_error
from explorer.ui.stepper.page import StepperPage
from tests.browser.marks import app_only, in_firefox_on_request
from tests.browser.sites import SUB_PATH, hosting
from tests.engine.forms import engine

pytestmark = app_only("It names its own site")
FIXTURES = Path(__file__).parents[1] / "fixtures"
LESSON = "# Mine\n```lesson\nversion: 2\n```\n## {}\n```show\ncode: steane\nerror: X1\np: 0.1\ncontrols: flip\n```\n"
LESSON += "## Second\n```show\nerror: X7\n```\n"
RULES = """# Rules
```lesson
version: 3
```
## Mend it
```show
code: repetition:3
error: 010
p: 0.1
decoder: bp2:iterations=12,to_check={belief}
mode: rule
```
```challenge
task: Stop the echo.
change: to_check
outcome: success
failing: 0
right: decoder=bp2:iterations=12,to_check={belief - heard}
wrong: decoder=bp2:iterations=12,to_check={belief + heard}
```
## Another
```show
code: steane
error: X1
p: 0.1
mode: rule
```
"""
PLUGIN = """import explorer
@explorer.register_strategy
class Again(explorer.Strategy):
    name = "again"
    def intervene(self, stuck):
        return None if stuck.attempt else explorer.Intervention(priors=stuck.beliefs)
"""
_WANDERING = "code=gross&p=0.2&shot=1&decoder=bp4:iterations=5,schedule=serial"
# Holds back Python's files until the test lets them load or fail.
_HELD_BACK = """{
  const { appendChild } = Node.prototype;
  window.release = Promise.withResolvers();
  Node.prototype.appendChild = function (node) {
    const { python } = JSON.parse(document.getElementById("contents")?.textContent ?? "{}");
    if (!python?.bundles.some((name) => node.src?.includes(name))) return appendChild.call(this, node);
    release.promise.then(() => appendChild.call(this, node), () => node.onerror(new Event("error")));
    return node;
  };
}"""
_ANSWERS = """async (links) => {
  const { onUpdate, send, afterAnswer } = await import("tanner/connection");
  let plays = [];
  onUpdate((update) => (update.play || update.notice) && plays.push(update));
  for (const value of links) await new Promise((done) => afterAnswer(send("open", { value }), done));
  return plays;
}"""


def edition(root, runtime, title, plugins=()):
    (root / "lessons").mkdir(exist_ok=True)
    (root / "lessons" / "mine.md").write_text(LESSON.format(title))
    (root / "lessons" / "rules.md").write_text(RULES)
    publish(root / SUB_PATH, Plan(root / "lessons", False, plugins), lambda: runtime, workers=1)


@pytest.fixture(scope="module")
def small(tmp_path_factory, runtime):
    """Two lessons, and a plugin."""
    root = tmp_path_factory.mktemp("small")
    (root / "my_rescue.py").write_text(PLUGIN)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(STRATEGIES, "again", None)  # So that it is taken out again.
        del STRATEGIES["again"]
        edition(root, runtime, "First", (str(root / "my_rescue.py"),))
    with hosting(root) as host:
        yield host


@pytest.fixture
def early(small, visitors):
    """Python's files are held back from this reader, until `release`."""
    reader = visitors(small.url, site=True, newcomer=True)
    reader.context.add_init_script(_HELD_BACK)
    return reader


def release(reader):
    reader.page.evaluate("release.resolve()")
    reader.page.wait_for_selector("[data-python=live]")
    return reader.settle()


@in_firefox_on_request
def test_a_slide_is_drawn_first_and_a_click_waits_for_python(small, early):
    small.sent.clear()
    early.open("lessons?lesson=mine&utm_source=moodle").press("End")
    assert early.text(".headline .status") == "exact" and 0 < sum(size for _, size in small.sent) < 500_000
    for qubit in ("q2", "q3"):
        early.page.mouse.click(*early.place_of(qubit))
    expect(early.page.locator("#waiting")).to_contain_text("Your click is kept")
    assert not early.page.is_visible("#stop")
    early.page.keyboard.press("Home")  # The clicks were made at the end, and must not lead back there.
    assert release(early).link.items() >= {("error", "XXXIIII"), ("step", "0")}
    assert not early.page.is_visible("#waiting")
    early.press("Control+z", "Control+z")
    assert early.link.keys() == {"lesson", "slide", "step"}


@in_firefox_on_request
def test_what_is_typed_early_is_judged_whole_and_stays_on_its_slide(early):
    def type_a_rule(text):
        field = early.open("lessons?lesson=rules").page.locator("[data-formula=to_check]:is(input)")
        field.press("End")
        field.press_sequentially(text)
        return field

    type_a_rule(" - heard")
    early.page.click("#check")
    assert release(early).text(".verdict").startswith("Solved.")

    solved = early.page.url
    early.page.reload()  # No frames were made for this link, but the slide can be read.
    expect(early.page.locator("#slide h2")).to_have_text("Mend it")
    assert not early.page.is_visible(".graph") and not early.page.is_visible("#check")
    early.click("Next", "link")
    early.page.go_back()
    assert early.page.url == solved and release(early).text(".verdict").startswith("Solved.")

    field = type_a_rule(" + heard")
    early.click("Next", "link")
    assert release(early).link == {"lesson": "rules", "slide": "2", "step": "0"} and field.input_value() == "m"


@in_firefox_on_request
def test_a_slide_that_is_slow_to_come_gets_no_click_that_was_meant_for_the_last(small, visitors):
    reader = visitors(small.url, site=True).open("lessons?lesson=mine")
    page, held, place = reader.page, [], reader.place_of("q2")
    page.wait_for_selector("[data-python=live]")
    entries = page.evaluate("history.length")
    page.route("**/tanner-data/*", lambda route: held.append(route))
    for _ in range(2):
        page.locator("#next").press("Enter")
    page.mouse.click(*place)
    assert held and reader.text("#slide h2") == "First"
    page.unroute("**/tanner-data/*")
    assert reader.settle().link == {"lesson": "mine", "slide": "2", "step": "0"}
    assert page.evaluate("history.length") == entries + 1


@in_firefox_on_request
def test_the_tour_is_skipped_before_python_has_started(early):
    early.open().page.mouse.click(*early.place_of("q5"))
    early.click("Skip the tour")
    link = early.link
    assert early.sentence.startswith("Before decoding") and not early.page.is_visible(".tour")
    release(early).click_on("q1")
    assert early.link == link | {"select": "q1"} and not early.page.is_visible(".tour")


@pytest.mark.parametrize("cause", ["connection", "WebAssembly"])
@in_firefox_on_request
def test_if_python_cannot_start_the_slides_play_and_the_page_says_why(early, cause):
    early.open("lessons?lesson=mine").page.mouse.click(*early.place_of("q2"))
    without = """() => {
      const Real = Worker, source = (url) => `import ${JSON.stringify(url)}; delete self.WebAssembly`;
      Worker = function (url, how) { return new Real(`data:text/javascript,${encodeURIComponent(source(url))}`, how) };
      release.resolve();
    }"""
    early.page.evaluate("release.reject()" if cause == "connection" else without)
    assert re.match(f"Python could not start.*{cause}", early.settle().text("#beyond"))
    early.click("Next", "link")
    early.press("End")
    assert (
        early.link["slide"] == "2"
        and early.text(".headline .status") == "exact"
        and not early.page.is_visible("#beyond")
    )
    early.click_on("q2")
    assert cause in early.text("#beyond") and "error" not in early.link
    early.click("Export")
    assert early.page.is_visible("#beyond") and not early.page.is_visible("#export")


@in_firefox_on_request
def test_from_a_disk_long_work_is_stopped_and_what_needs_an_install_says_so(small, visitors):
    reader = visitors(f"{small.folder.as_uri()}/", site=True)
    reader.open("examples.html?code=ea-4-1-1&error=IIZX&p=0.1&decoder=bp4:iterations=9&step=2")
    reader.page.wait_for_url("**/stepper.html?*")
    sentence, link, page = reader.settle().sentence, reader.link, reader.page
    page.get_by_text("More settings").click()
    page.get_by_label("decoder", exact=True).select_text()
    page.keyboard.type("bp4:iterations=100000")
    page.keyboard.press("Enter")
    expect(page.locator("#waiting")).to_contain_text(re.compile(r"[\d,]+ iterations so far"))
    page.get_by_role("button", name="Stop").click()
    assert (reader.settle().sentence, reader.link) == (sentence, link)

    reader.choose("When BP is stuck", "again")
    assert reader.sentence == "After iteration 9. BP is stuck, so again steps in."
    reader.choose("Code", "surface-circuit")
    assert "needs stim, which cannot run in a browser" in reader.text("#problem")
    reader.click("Lab", "link")
    assert "need Python installed" in reader.text("#beyond")
    reader.click("Open your own…")
    for name, data, words in (
        ("mine.stim", b"X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\n", "needs stim"),
        ("rep3.mat", (FIXTURES / "inputs" / "rep3_v73.mat").read_bytes(), "needs h5py"),
        ("rep3.xlsx", (FIXTURES / "inputs" / "rep3.xlsx").read_bytes(), "n = 3"),
        ("gross.npz", code_bytes("gross", "npz"), "n = 144, k = 12"),
        ("b1.mtx", code_bytes("b1", "mtx"), "n = 882, k = 24"),
    ):
        page.locator("#files").set_input_files({"name": name, "mimeType": "text/plain", "buffer": data})
        expect(page.locator("#upload-report")).to_contain_text(words)
    reader.click("Done")
    reader.click("Export")
    assert json.loads(reader.download("The case as JSON"))["p"] == float(reader.link["p"])


@in_firefox_on_request
def test_export_gives_the_command_and_the_embed_and_can_be_stopped(small, visitors):
    reader = visitors(small.url, site=True).open("?code=steane&error=X1&p=0.1&step=1")
    page = reader.page
    reader.click("Export")
    expect(page.get_by_label("The command that draws it")).to_contain_text("code=steane&error=XIIIIII")
    page.get_by_text("Embed in a web page").click()
    expect(page.get_by_label("The line of HTML", exact=True)).to_contain_text(f"{small.url}stepper.html?embed=1#")
    reader.click("Close")  # Or they would still hold an error that is hidden next.
    assert "XIIIIII" not in page.text_content("#export")
    reader.open("?code=ea-4-1-1&error=IIZX&p=0.1&decoder=bp4:iterations=1900").click("Export")
    page.get_by_role("button", name="The run as HTML").click()
    page.locator("#export").get_by_role("button", name="Stop").click()
    assert reader.settle().link["decoder"] == "bp4:iterations=1900" and not page.is_visible("#stop")


@in_firefox_on_request
def test_a_diagnosis_does_not_wait_for_a_long_run(small, visitors):
    reader = visitors(small.url, site=True).open(f"?{_WANDERING}&panel=why")
    followed = int(re.search(r"no match after ([\d,]+) iterations", reader.text("#diagnosis"))[1].replace(",", ""))
    assert 5 < followed < 10_000


@in_firefox_on_request
def test_a_shot_past_32_bits_leads_to_the_same_next_one(small, visitors):
    reader = visitors(small.url, site=True).open(f"?code=steane&p=0.1&shot={2**32}")
    reader.click("Random")
    drawn = random_error(Case("steane", p=0.1, shot=2**32))
    assert (reader.link["shot"], reader.link["error"]) == (str(drawn.shot), drawn.error)


@pytest.mark.exhaustive
def test_a_code_past_32_bits_of_cells_has_all_its_messages(small, visitors):
    link = "code=regular:n=100000&p=0.07&decoder=bp2:iterations=2&step=2&select=S49999&graph=focus"
    here = json.loads(update_text(next(StepperPage().answer({"name": "open", "value": link}))))
    (there,) = visitors(small.url, site=True).open().page.evaluate(_ANSWERS, [link])
    assert there["play"]["panes"][0]["wireChecks"] == here["play"]["panes"][0]["wireChecks"]


@in_firefox_on_request
def test_one_visit_serves_offline_and_a_new_edition_replaces_it(small, runtime, visitors, tmp_path):
    def kept():
        keys = "async () => (await (await caches.open((await caches.keys())[0])).keys()).map(({ url }) => url)"
        return {url.rpartition("/")[2] for url in reader.page.evaluate(keys)}

    def on_disk():
        return {path.name for path in host.folder.rglob("*.*")} - {"tanner-offline.js", "notes.txt"}

    shutil.copytree(small.folder, tmp_path / SUB_PATH)
    (tmp_path / SUB_PATH / "notes.txt").write_text("Not ours")
    with hosting(tmp_path) as host:
        reader = visitors(host.url, site=True, keeps=True).open("lessons?lesson=mine")
        reader.page.wait_for_function("navigator.serviceWorker.controller")
        assert kept() == on_disk()
    reader.open("?code=five-qubit&error=IIIYI&p=0.1&step=2")
    assert reader.sentence.startswith("Iteration 2.")
    edition(tmp_path, runtime, "Revised")
    with hosting(tmp_path, urlsplit(host.url).port):
        assert reader.open("?").page.evaluate("fetch('notes.txt').then((reply) => reply.text())") == "Not ours"
        reader.page.evaluate(
            """async () => {
              const changed = new Promise((done) => (navigator.serviceWorker.oncontrollerchange = done));
              const own = await navigator.serviceWorker.getRegistration();
              await own.update();
              if (own.installing || own.waiting) await changed;
              while (own.active.state !== "activated") await new Promise((done) => setTimeout(done, 20));
            }"""
        )
        assert kept() == on_disk()
    assert reader.open("index.html?lesson=mine").text("#slide h2") == "Revised"
    reader.faults[:] = [fault for fault in reader.faults if "fetching the script" not in fault]


def random_links(count):
    """Each strategy in turn, on a case that plain BP does not finish."""
    rng, names = np.random.default_rng(25), [name for name in STRATEGIES if name != "again"]
    codes = ("steane", "five-qubit", "ea-4-1-1", "shor", "toric:3", "toric:4", "surface:3", "hamming", "bb-72")
    for number in range(count):
        for _ in range(1000):
            code = catalogue_code(rng.choice(codes))
            numbers = rng.choice(["rule=sum-product", "rule=min-sum,scale=0.8", "rule=min-sum,bits=8", "memory=1.1"])
            schedule = rng.choice(list(SCHEDULES)) if code.n < 20 else "parallel"
            plain = f"{rng.choice(['bp2', 'bp2y', 'bp4'])}:schedule={schedule},{numbers}"
            plain += f",iterations={rng.integers(2, 9)}"
            noise = None if code.classical else rng.choice(["depolarizing", "bit-flip", "1:2:3"])
            try:
                case = Case(code, p=rng.choice([0.05, 0.1, 0.2]), noise=noise, decoder=plain, shot=rng.integers(2**40))
                rescued = case.replace(decoder=f"{plain}+{names[number % len(names)]}")
                trace = None if case.run().matched else rescued.run(max_iterations=80)
            except InputError:
                continue
            if trace:
                link, first = query_text(write_query(rescued)), trace._record.events[:1]
                yield f"{link}&step={first[0].step if first else 1}&event=1"
                yield f"{link}&step={trace.iterations}&event=99"
                break
        else:
            pytest.fail(f"No case suits {names[number % len(names)]}")


def told(update):
    """The length of the run, the frustration at every step, and one frame's sentence and guess."""
    play, pool, (frame,) = update["play"], update["window"]["pool"], update["window"]["frames"]
    shown = {key: pool[frame["panes"][0][key]] for key in ("sentence", "estimate")}
    return shown | {"link": update["link"], "starts": play["starts"], "frustration": play["panes"][0]["frustration"]}


@pytest.mark.parametrize(
    ("browser", "count"),
    [("chromium", 15), *(pytest.param(name, 200, marks=pytest.mark.exhaustive) for name in ("chromium", "firefox"))],
    indirect=["browser"],
)
def test_random_cases_go_as_in_the_installed_engine(small, visitors, count):
    with engine("plain"):  # Or it would compile a kernel for each kind of decoder.
        links, page = list(random_links(count)), StepperPage()
    reader = visitors(small.url, site=True).open()
    here = [told(json.loads(update_text(next(page.answer({"name": "open", "value": link}))))) for link in links]
    answers = reader.page.evaluate(_ANSWERS, links)
    assert not any(update["notice"] for update in answers), "\n".join(reader.faults)
    there = list(map(told, answers))
    assert len(there) == len(here) == 2 * count
    pairs = zip(links, here, there, strict=True)
    assert not [
        (link, key, one[key], other[key]) for link, one, other in pairs for key in one if one[key] != other[key]
    ]
