"""The lab, from a sweep to a rescue in the stepper."""

import time
from urllib.parse import urlsplit

import numpy as np
import psutil
from playwright.sync_api import expect

from explorer import diagnose, sweep
from explorer.codes.outcomes import FAILURES
from tests.browser.cases import case_of
from tests.browser.harness import PATIENCE_MS
from tests.browser.layout import layout_faults
from tests.browser.marks import app_only, in_both_browsers
from tests.browser.test_lecture_hall import serious_violations

pytestmark = app_only("The lab needs Python installed")

TORIC = "lab?code=toric:5&noise=bit-flip&p=0.02&p=0.04&decoder=bp2&decoder=bp2%2Bosd&shots=400"


def finish(visitor):
    """Wait for the work in the background too. A floor takes half a minute of a slow core, which it must share."""
    finished = "html[data-working=false] #lab-curves[data-drawn]"
    visitor.settle().page.wait_for_selector(finished, state="attached", timeout=4 * PATIENCE_MS)
    return visitor.settle()


def run(visitor, link=TORIC):
    visitor.open(link).click("Run")
    return finish(visitor)


def at_work(processes):
    """On a busy machine a worker of low priority may get no time, and yet be waiting to run."""
    try:
        before = [process.cpu_times() for process in processes]
        time.sleep(1)
        waiting = any(process.status() == psutil.STATUS_RUNNING for process in processes)
        return waiting or before != [process.cpu_times() for process in processes]
    except psutil.NoSuchProcess:  # A worker was ended in mid-call.
        return True


def follow(visitor, link):
    """Click a link, and carry on in the tab that it opens. Returns the first tab."""
    lab = visitor.page
    with visitor.context.expect_page() as opening:
        link.click()
    visitor.page = opening.value
    visitor.settle()
    return lab


@in_both_browsers
def test_the_whole_way(visitor, browser):
    # The gross code's first failure swings on nine qubits, and the picture of an oscillation has room for seven.
    code, shots, failure = ("b1", 300, 0) if browser.browser_type.name == "chromium" else ("gross", 100, 1)
    visitor.open("lab?code=steane&noise=bit-flip&decoder=bp2&decoder=bp2%2Bosd&shots=20").choose("Code", code)
    visitor.type("Error rates p", "0.04 0.05")
    visitor.click("Remove bp2+osd")
    visitor.click("Run")
    expect(finish(visitor).page.locator("#run")).to_be_disabled()
    visitor.page.get_by_label("Shots", exact=True).fill(str(shots))
    visitor.click("Run")  # At once, with no Enter.
    assert visitor.link == {"code": code, "noise": "bit-flip", "p": "0.05", "decoder": "bp2", "shots": str(shots)}
    (point,) = sweep(code, noise="bit-flip", p=0.05, decoder="bp2", shots=shots)

    # The click lands where Bokeh has drawn the point.
    place = finish(visitor).page.evaluate(
        """() => {
          const { view, host } = tannerPlots.curves, box = host.getBoundingClientRect();
          const { x, y } = view.model.renderers.find(({ name }) => name === "dots").data_source.data;
          return [box.x + view.frame.x_scale.compute(x[1]), box.y + view.frame.y_scale.compute(y[1])];
        }"""
    )
    visitor.click("bp2, p = 0.04")
    visitor.page.mouse.click(*place)
    assert f"p = 0.05: {point.errors} of {shots} shots fail" in finish(visitor).text("#finding")
    shot = point.failures()[failure]
    visitor.click(f"Shrink shot {shot}")
    expect(finish(visitor).page.locator(f"#core-{shot}")).to_be_focused()
    assert not visitor.overflowing()

    lab = follow(visitor, visitor.page.locator(f"#core-{shot}"))
    core, whole = case_of(urlsplit(visitor.page.url).query), point.case(shot)
    assert np.count_nonzero(core._record.error) <= 8 and not (core._record.error & ~whole._record.error).any()
    assert (visitor.text("#analysis .status"), visitor.link["graph"]) == ("unmatched", "cause")
    found = diagnose(core.run())
    assert visitor.text("#diagnosis") == found.sentence
    assert set(found.qubits) <= set(visitor.page.evaluate("[...tanner.player.play.panes[0].qubits]"))
    visitor.choose("When BP is stuck", "decimate")
    visitor.page.locator(".graph").first.focus()
    visitor.press("End")
    assert visitor.text(".headline .status") in ("exact", "degenerate")
    expect(lab.locator(f"#core-{shot}")).to_be_visible()


def test_the_lab_finds_theorem_4s_two_shapes_by_itself(visitor):
    visitor.open("lab?code=toric:7&noise=bit-flip&p=0.01&decoder=bp2&shots=1500").click("Run this sweep")
    assert finish(visitor).text("#finding").startswith("bp2 at p = 0.01")
    visitor.page.click("#shrink")
    groups = finish(visitor).page.locator("#groups li").all()[:2]
    assert sum(int(group.locator("h3 b").inner_text().rstrip("%")) for group in groups) >= 95
    for group, lit in zip(groups, (2, 4), strict=True):
        assert "of these failures are this shape" in group.inner_text()
        assert "+paths ≤100 iter." in group.locator("a.all").all_inner_texts()
        core = case_of(urlsplit(group.locator("a.picture").get_attribute("href")).query)
        assert (
            core._record.error.sum(),
            core._record.syndrome.sum(),
            (core.code.x_block @ core._record.error).max(),
        ) == (2, lit, 2)
        assert not core.run().matched
        for qubit in np.flatnonzero(core._record.error):
            assert core.replace(error=f"X{qubit + 1}").run().outcome == "exact"
    assert not visitor.overflowing()
    follow(visitor, groups[0].get_by_text("+paths"))
    assert visitor.text(".headline .status") in ("exact", "degenerate")


def test_curves_grow_in_place_and_closing_the_tab_stops_the_sweep(visitor, server):
    shots = (
        visitor.open("lab?code=toric:9&noise=bit-flip&p=0.05&decoder=bp2&shots=1e7")
        .page.locator("#lab-table td")
        .nth(2)
    )
    visitor.click("Run")
    expect(shots).not_to_have_text("0", timeout=90_000)
    visitor.page.wait_for_selector("#lab-curves[data-drawn]")
    canvas = visitor.page.locator("#lab-curves canvas").first.element_handle()
    visitor.click("Stop")
    stopped = finish(visitor).text("#lab-table td:nth-child(3)")
    visitor.click("Resume")
    expect(shots).not_to_have_text(stopped, timeout=90_000)
    assert canvas.evaluate("(canvas) => canvas.isConnected")
    visitor.page.close()
    own = psutil.Process(server.process.pid)
    deadline = time.monotonic() + 60
    while at_work(own.children()):
        assert time.monotonic() < deadline


def test_keyboard_back_reload_and_a_csv_round_trip(visitors):
    visitor = run(visitors())
    visitor.page.get_by_role("button", name="bp2, p = 0.02", exact=True).focus()
    visitor.press("ArrowDown", "ArrowDown", "ArrowDown", "Enter", "t")
    assert visitor.text("#finding").startswith("bp2+osd at p = 0.04")
    assert visitor.page.evaluate("document.documentElement.dataset.theme") == "dark"
    table = visitor.text("#lab-table")
    visitor.type("The code’s size", "4")
    expect(visitor.page.locator("#invitation")).to_be_visible()
    visitor.page.go_back()
    expect(visitor.page.locator("#lab-table")).to_have_text(table, use_inner_text=True)
    visitor.click("bp2, p = 0.04")
    finding = visitor.text("#finding")
    visitor.page.reload()
    assert (finish(visitor).text("#lab-table"), visitor.text("#finding")) == (table, finding)

    visitor.click("Export")
    content = visitor.download("The counts as CSV")
    other = visitors().open("lab")
    with other.page.expect_file_chooser() as choosing:
        other.click("Open CSV")
    choosing.value.set_files({"name": "counts.csv", "mimeType": "text/csv", "buffer": content})
    other.page.wait_for_selector("#finding")
    assert finish(other).page.locator("#gallery a.picture").count() == 9
    assert other.text("#lab-table") == table and other.link == visitor.link


def faults_at_each_width(visitor, frame, widths=(360, 800, 1024, 1280)):
    found = []
    for width in widths:
        visitor.page.set_viewport_size({"width": width, "height": 720})
        visitor.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        found += [f"{width}: {fault}" for fault in layout_faults(frame, ignore=".spoken")]
        found += [f"{width}: scrolls sideways"] * frame.evaluate("document.documentElement.scrollWidth > innerWidth")
    return found


def test_every_state_fits_each_width_and_passes_axe_in_a_frame_too(visitors):
    visitor = visitors(has_touch=True)
    link = "lab?code=surface-circuit:3,rounds=1&code=repetition-circuit:3&p=0.02&decoder=bp2:iterations=5&shots=40"
    assert not faults_at_each_width(visitor.open(link), visitor.page)
    visitor.click("Run")
    finish(visitor).choose("Chart", "weight")
    for control, width in (("#lab-heading .switch button >> nth=1", 360), ("#shrink", 800), ("#groups button", 1280)):
        visitor.page.locator(control).first.click()
        assert not faults_at_each_width(finish(visitor), visitor.page)
        assert not visitor.overflowing()
        visitor.page.set_viewport_size({"width": width, "height": 720})
        visitor.press("t")
        assert not serious_violations(visitor)
    framed = '<iframe style="width: 100%; height: 500px; border: 0" src="${location.href}"></iframe>'
    visitor.page.evaluate(f"document.body.appendChild(document.createElement('div')).innerHTML = `{framed}`")
    visitor.page.evaluate("document.getElementById('app').hidden = true")
    frame = visitor.page.locator("iframe").element_handle().content_frame()
    frame.wait_for_selector("#gallery a.picture")
    assert not faults_at_each_width(visitor, frame, (360, 1280))


def test_from_the_floor_to_a_cause_and_on_to_an_example(visitor):
    run(visitor, "lab?code=toric:3&noise=bit-flip&p=2e-12&p=0.2&decoder=bp2:iterations=5&shots=300").click(
        "Estimate the floor"
    )
    finish(visitor).page.locator("#lab-points [id^=dot-floor]").first.click()
    assert "p = 2e-12: ≈" in finish(visitor).text("#finding")
    assert not visitor.overflowing() and not serious_violations(visitor)
    visitor.page = follow(visitor, visitor.page.locator("#rare-1 a.picture"))
    stepper = visitor.context.pages[-1]
    assert case_of(urlsplit(stepper.url).query).run().outcome in FAILURES and "graph=cause" in stepper.url
    visitor.click("Examples")
    visitor.page.locator("#examples").get_by_text("Two errors beat BP").click()
    expect(visitor.page.locator("#examples")).to_be_hidden()
    assert visitor.settle().link["code"] == "toric:7"
