"""The stepper and its exports at every size."""

import pytest

from explorer.scene.views.graph_view import graph_views
from explorer.ui.limits import ALONE
from explorer.ui.stepper.downloads import Download
from explorer.ui.stepper.store import Store
from tests.browser.cases import WANG
from tests.browser.layout import layout_faults
from tests.browser.marks import app_only, in_both_browsers

TIE = "?code=toric:5&error=X13+X38&p=0.05&noise=bit-flip&decoder=bp2:iterations=6&step=3"
LARGE = "?code=gross&error=X1+X2+X7&p=0.05&noise=bit-flip&decoder=bp2:iterations=3&step=2"
HOLES = "?code=toric:5&noise=erasure&p=0.3&erased=q1+q12+q13+q33+q38+q47&shot=1&decoder=bp2:iterations=4&step=4"
VIEWS = {
    "whole": f"{TIE}&panel=matrix",
    "tree": f"{TIE}&panel=moves&select=q13",
    "cause": f"{TIE}&panel=why",
    "cover": f"{TIE.replace('=6', '=20')}&select=S33",
    "guess": f"{TIE}&mark=q13",
    "overview": LARGE,
    "focus": f"{LARGE}&compare=bp2:iterations=2",
    "history": f"{LARGE}&chart=messages&select=q100",
    "bits": "?code=steane&error=Y4&decoder=bp2y:iterations=3&step=2&select=q4&panel=exact",
    "rounds": "?code=surface-circuit:3&p=0.004&decoder=bp2:iterations=3&error=X12+X126&step=1",
    "scorecard": TIE,
    "peeling": HOLES,
    "stopping-set": HOLES,
    "evolution": HOLES,
}
_GO = "(link) => { history.pushState(null, '', link); dispatchEvent(new PopStateEvent('popstate')) }"
_WIDE_FONT = "body { font-family: 'DejaVu Sans', Verdana, sans-serif; letter-spacing: 0.04em }"


def faults_at(visitor, sizes, *in_view):
    faults = []
    for width, height in sizes:
        visitor.page.set_viewport_size({"width": width, "height": height})
        faults += [f"{width}×{height}: {fault}" for fault in layout_faults(visitor.settle().page, *in_view)]
    return faults


def test_every_view_is_usable_on_a_small_screen_and_can_be_left_in_present(visitor):
    assert VIEWS.keys() == graph_views().keys()
    page, faults = visitor.open(WANG).page, []
    for name, link in VIEWS.items():
        page.evaluate(_GO, f"{link}&graph={name}")
        assert visitor.settle().page.get_by_label("View", exact=True).input_value() == name
        found = faults_at(visitor, [(360, 640), (800, 600), (1024, 768)], "#play", "#sentence")
        visitor.press("p")
        found += faults_at(visitor, [(1024, 768), (1280, 720)], "#play", "#view-graph")
        visitor.press("p")
        faults += [f"{name} at {fault}" for fault in found]
    assert not faults
    page.set_viewport_size({"width": 360, "height": 640})
    assert page.locator(".bar").bounding_box()["height"] == 80  # Two rows.
    page.set_viewport_size({"width": 1280, "height": 720})

    page.add_style_tag(content=_WIDE_FONT)
    visitor.press("p")
    for link in (f"{WANG}&select=q4&show=probability", f"{WANG}&move=8:feedback:S2:q4&event=1"):
        page.evaluate(_GO, link)
        assert not layout_faults(visitor.settle().page, "#detail tr:last-child td:last-child")


def test_a_slide_stays_in_view_beside_either_editor_on_a_4_3_screen(visitor):
    for lesson in ("14-write-bp&slide=2", "15-design&slide=7"):
        page = visitor.open(f"lessons?lesson={lesson}").page
        assert not faults_at(visitor, [(800, 600), (1024, 600)], ".task", "#next")
        page.evaluate("scrollTo(0, 200)")
        assert not layout_faults(visitor.settle().page, ".task", "#next") and page.evaluate("scrollY") == 200
        assert not faults_at(visitor, [(1024, 768)], ".task", "#next", ".scorecard") and not visitor.overflowing()


def test_the_check_finds_each_kind_of_fault(visitor):
    page = visitor.open(WANG).page
    assert not layout_faults(page, "#play")
    for style, fault in (
        (".side { margin-left: -40px }", "overlap: section.card.stage and section.card.upper"),
        ("#sentence { width: 60px; overflow: hidden; white-space: nowrap }", "by #sentence"),
        ("#sentence { min-height: 0; height: 6px; overflow: hidden }", "by #sentence"),
        ("#detail table { min-width: 600px }", "by #detail"),
        ("#legend { zoom: 0.9 }", "has 10.8 px"),
        (".transport { translate: 0 200px }", "out of view: #play"),
        (".stage::after { content: ''; position: fixed; inset: 0 }", "out of view: #play"),
    ):
        tag = page.add_style_tag(content=style)
        assert fault in "\n".join(layout_faults(page, "#play"))
        tag.evaluate("(tag) => tag.remove()")


def exported(link):
    store = Store(limits=ALONE)
    store.open(link)
    return Download("run.html", store, "light").content()


@in_both_browsers
@app_only("It opens only a file that the installed package exports")
def test_an_export_steps_and_fits_a_frame_of_any_size(visitors, tmp_path):
    (tmp_path / "run.html").write_bytes(exported(f"{TIE}&panel=why"))
    (tmp_path / "course.html").write_text("<body style='margin: 0'><iframe src='run.html' style='border: 0'></iframe>")
    page = visitors(tmp_path.as_uri()).page
    page.goto((tmp_path / "course.html").as_uri())
    iframe = page.locator("iframe")
    frame = iframe.element_handle().content_frame()
    frame.wait_for_selector(".graph[data-drawn]", state="attached")
    for width, height in ((360, 400), (390, 700), (640, 480), (720, 405), (800, 600), (1024, 576), (1280, 720)):
        iframe.evaluate("(frame, [width, height]) => Object.assign(frame, { width, height })", [width, height])
        frame.wait_for_function(f"innerWidth === {width}")
        frame.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        assert not layout_faults(frame, "#play", "#sentence"), (width, height)
    frame.get_by_role("button", name="Step forward").click()
    frame.wait_for_function("document.getElementById('sentence').innerText.startsWith('Iteration 4.')")
    assert "splits the stabilizer" in frame.locator("#analysis").inner_text()


@pytest.mark.parametrize(("panel", "words"), [("exact", "Likeliest errors"), ("moves", "Belief of q4")])
@app_only("It opens only a file that the installed package exports")
def test_an_export_fills_the_panel_that_it_was_made_from(visitors, tmp_path, panel, words):
    (tmp_path / "run.html").write_bytes(exported(f"{WANG.replace('bp4', 'bp4:iterations=2')}&select=q4&panel={panel}"))
    reader = visitors((tmp_path / "run.html").as_uri()).open()
    assert words in reader.text(".upper") and reader.page.locator(".headline .status").first.is_disabled()
