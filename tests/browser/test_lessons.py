"""The course in a real browser."""

import pytest
from playwright.sync_api import expect

from explorer.cases.examples import CASE_STUDIES
from explorer.course.folders import current_course
from tests.browser.layout import layout_faults
from tests.browser.marks import in_both_browsers, site_too
from tests.browser.test_lecture_hall import serious_violations

LESSONS = current_course().built_in
SPOILERS = "#sentence, .headline .status, #timeline, #play, #chart, #tabs"


def follow(visitor, selector):
    visitor.page.click(selector)
    visitor.settle()


@in_both_browsers
def test_a_student_takes_lesson_1_and_the_index_remembers(visitor):
    page, lesson = visitor.page, LESSONS[1]
    assert LESSONS[0].name in visitor.open("lessons").page.get_attribute("#start", "href")
    visitor.open(f"lessons?lesson={lesson.name}")
    for key, slide in zip(lesson.keys, lesson.slides, strict=True):
        assert (visitor.link["slide"], visitor.text("#slide h2")) == (key, slide.title) and not visitor.overflowing()
        if slide.prediction:
            assert not page.locator(SPOILERS).locator("visible=true").count()
            above = visitor.text(".prose")
            follow(visitor, ".choice >> nth=1")
            assert visitor.text(".verdict >> visible=true").startswith("Right.") and visitor.text(".prose") == above
        if slide.duel:
            visitor.click_on("b1")
            assert "S3 and S4 frustrated" in visitor.sentence and not page.is_visible("#commit")
            for name in ("b4", "b5"):
                visitor.click_on(name)
            for name, words in (("b5", "b5: guess 1"), ("b2", "b2: guess 0"), ("S3", "S3: measured 1 satisfied")):
                page.mouse.move(*visitor.place_of(name))
                expect(page.locator("#tooltip")).to_have_text(words, use_inner_text=True)
            visitor.click("This is my guess", "link")
            assert page.locator(".scores td:last-child").all_inner_texts() == ["fails", "works", "works"]
            visitor.click("BP", "link")
            assert visitor.text(".headline .status") == "exact"
            assert visitor.open("lessons").text(".progress:not(:empty)") == f"10 of {len(lesson.slides)} done"
            visitor.click("Carry on", "link")
            continue
        if slide.stage.options:
            visitor.click("Difference", "link")
            assert "−0.640" in [words for _, _, words in visitor.painted()]
        if slide.challenge:
            for name, verdict in (("b5", "Not yet."), ("b6", "Solved.")):
                visitor.click_on(name)
                visitor.click("Check my answer")
                assert visitor.text(".verdict").startswith(verdict)
            page.reload()
            assert visitor.settle().text(".verdict").startswith("Solved.") and visitor.link["error"] == "000011"
        follow(visitor, "#next")
    assert visitor.link["lesson"] == "2-steane"
    assert (
        visitor.open("lessons").text(".finished .progress") == "✓ Finished" and page.locator(".finished").count() == 1
    )
    visitor.click("Forget my progress")
    assert not page.locator(".finished").count() and visitor.text("#start") == "Start the course"


def test_only_a_deliberate_act_reveals_a_prediction(visitor):
    page = visitor.open("lessons?lesson=5-ties&slide=4").page
    visitor.click("Back", "link")
    assert visitor.link["slide"] == "3" and page.is_visible(".choices")
    visitor.click("Back", "link")
    visitor.double_click(page.locator("#next"), delay=150)
    assert visitor.link["slide"] == "3" and page.is_visible(".choices")
    visitor.click("Back", "link")
    for _ in range(6):
        page.keyboard.down("PageDown")  # Held, so it repeats.
        visitor.settle()
    page.keyboard.up("PageDown")
    assert "answer" not in visitor.link and not page.locator("nav [data-slide='3'].done").count()


def test_the_glossary_finds_a_term_and_leads_to_the_slide_that_teaches_it(visitor):
    page = visitor.open("lessons?lesson=6-feedback").page
    visitor.click("Glossary")
    page.keyboard.type("normaliz")
    expect(page.locator("#glossary dt").locator("visible=true")).to_contain_text(["normalisation", "normalizer"])
    page.keyboard.press("Control+a")
    page.keyboard.type("coset")
    expect(page.locator("#glossary dt").locator("visible=true")).to_have_text(["coset"])
    assert not serious_violations(visitor)
    follow(visitor, "#glossary a >> visible=true")
    follow(visitor, ".choice >> nth=0")  # The term is taught in this prediction's reveal.
    assert page.locator(".prose strong").all_inner_texts()[-1] == "coset" and not page.is_visible("#glossary")
    visitor.click("Sources")
    expect(page.locator("#sources a")).to_have_attribute("href", "https://arxiv.org/abs/2312.10950")


def test_the_gallery_draws_each_case_study_and_opens_it_in_the_stepper(visitor):
    page = visitor.open("lessons").page
    page.wait_for_function("[...document.querySelectorAll('.picture')].every((one) => one.style.backgroundImage)")
    pictures = page.eval_on_selector_all(".gallery .picture", "all => all.map((one) => one.style.backgroundImage)")
    assert len(set(pictures)) == len(CASE_STUDIES)
    assert not serious_violations(visitor)
    page.get_by_role("link", name="Feedback finds the error").click()
    expect(page.locator("#sentence")).to_contain_text("resets the prior of q4")


@site_too("chromium")
def test_wandering_off_keeps_the_slide_and_offers_the_way_back(visitor):
    page = visitor.open("lessons?lesson=2-steane&slide=2").page
    assert not page.is_visible("#return") and not page.is_visible(".side")
    visitor.change("q2", "X")
    visitor.click_on("q3")
    page.reload()
    link = visitor.settle().link
    assert (link["slide"], link["error"], visitor.text("#slide h2")) == ("2", "XXIIIII", "A success")
    assert "q3" in visitor.text("#detail")
    visitor.click("Back to the lesson’s case", "link")
    assert visitor.link == {"lesson": "2-steane", "slide": "2", "step": "0"} and not page.is_visible(".side")
    page.go_back()
    expect(page.locator("#return")).to_be_visible()


def test_choosing_another_root_leaves_the_tree_its_room(visitor):
    visitor.open("lessons?lesson=10-tree&slide=2").click_on("q7")
    assert visitor.link["select"] == "q7" and "To q7" in visitor.sentence and not visitor.page.is_visible(".side")


def test_where_a_slide_invites_flips_the_graph_stays_still_under_the_pointer(visitor):
    place = visitor.open("lessons?lesson=1-messages&slide=1").place_of("b2")
    visitor.click_on("b2")
    assert visitor.place_of("b2") == place and visitor.link["error"] == "011000"
    visitor.click_on("b3", button="right")
    assert visitor.link["error"] == "011000"


def test_a_clicker_drives_a_lesson_in_present_mode(visitor):
    visitor.open("lessons?lesson=2-steane&slide=2").press("p", "PageDown", "PageDown")
    assert (visitor.link["slide"], visitor.link["step"]) == ("2", "2")
    assert visitor.page.locator(".prose p, .takeaway").locator("visible=true").count() == 1
    visitor.press("PageDown", "ArrowRight", "End", " ")
    assert visitor.link == {"lesson": "2-steane", "slide": "3", "step": "0"} and visitor.page.is_visible(".choices")
    visitor.press("PageDown")
    assert "satisfies every check" in visitor.sentence and not visitor.overflowing()
    visitor.press("PageUp", "PageUp")
    assert visitor.text("#slide h2") == "A success"
    visitor.open("lessons?lesson=2-steane&slide=7").press("PageDown")
    assert visitor.text(".headline .status") == "degenerate"
    visitor.press("PageDown")
    assert visitor.link["lesson"] == "3-bp4"
    visitor.open("lessons?lesson=5-ties&slide=4&answer=1").press("PageDown")
    assert visitor.link["slide"] == "4" and "294" in visitor.text(".question .verdict.right")
    visitor.press("PageDown")
    assert visitor.link["slide"] == "5"
    for place in ("lesson=3-bp4&slide=3", "lesson=3-bp4&slide=6&answer=0", "lesson=5-ties&slide=4&answer=1"):
        visitor.open(f"lessons?{place}").press("p")
        words, graph = (visitor.page.locator(name).first.bounding_box() for name in ("#sentence", ".graph"))
        assert words["x"] >= graph["x"] + graph["width"] and not visitor.overflowing()
    visitor.page.set_viewport_size({"width": 800, "height": 600})
    assert not layout_faults(visitor.settle().page, ".graph", "#play", "#next")


def test_present_keeps_the_takeaway_or_else_the_last_paragraph(visitor):
    words = visitor.page.locator(".prose p, .takeaway").locator("visible=true")
    visitor.open("lessons?lesson=8-decimation&slide=2")
    expect(words).to_have_count(1)
    visitor.press("p")
    expect(words).to_have_count(0)
    visitor.press("PageDown")
    expect(words).to_contain_text(["Guided decimation pins the surest qubit first. Only pin number 47 "])
    expect(words).to_have_count(1)
    visitor.page.locator(".takeaway").evaluate("(takeaway) => takeaway.remove()")
    expect(words).to_have_text(["Press Play. Only pin number 47 touches the cell, and it breaks the tie at once."])


def test_in_present_a_selected_qubits_buttons_cover_nothing(visitor):
    visitor.open("lessons?lesson=3-bp4&slide=5").press("p")
    assert not visitor.page.is_visible("#changer")
    visitor.click_on("q5")
    words, buttons, legend = (visitor.page.locator(one).bounding_box() for one in ("#sentence", "#changer", "#legend"))
    assert words["y"] + words["height"] <= buttons["y"] <= legend["y"] - buttons["height"]


def test_on_a_phone_the_picture_its_buttons_and_next_share_the_screen(visitors):
    visitor = visitors(viewport={"width": 390, "height": 720}, has_touch=True)
    expect(visitor.open("lessons?lesson=3-bp4&slide=7").page.locator(".task").first).to_be_in_viewport(ratio=1)
    for place in ("lesson=3-bp4&slide=3", "lesson=5-ties&slide=3&answer=0", "lesson=4-short-cycles&slide=2&answer=0"):
        page = visitor.open(f"lessons?{place}").page
        play, footer = (page.locator(one).bounding_box() for one in ("#play", ".lesson > footer"))
        assert play["y"] + play["height"] <= footer["y"] <= 720 - footer["height"]
    page.evaluate("scrollTo(0, 500)")
    follow(visitor, "#next")
    expect(page.locator(".graph").first).to_be_in_viewport(ratio=1)
    visitor.tap(visitor.place_of("q2"))
    assert page.is_visible("#tooltip")
    visitor.tap(page.locator("#next"))
    assert not page.is_visible("#tooltip")


def test_an_exported_lesson_runs_from_disk_with_no_network(visitor, visitors, tmp_path):
    visitor.open("lessons?lesson=6-feedback").click("Export")
    (tmp_path / "lesson.html").write_bytes(visitor.download("This lesson as HTML"))
    reader = visitors((tmp_path / "lesson.html").as_uri(), offline=True).open()
    reader.press(*["PageDown"] * 8)
    assert reader.sentence.startswith("Iteration 8")
    reader.press("PageDown")
    assert reader.text("#slide h2") == "A random nudge" and not reader.page.is_visible("#timeline")
    reader.click("Slide 3: Ask the check what it wants", "link")
    reader.click("I and X", "link")
    assert reader.text(".verdict >> visible=true").startswith("Right.")
    assert reader.page.locator("math").first.bounding_box()["width"] > 20
    reader.click("Slide 5: Did it deduce the error?", "link")
    reader.click("Nearly certain", "link")
    assert reader.text(".verdict >> visible=true").startswith("Not quite.") and "0.1624" in reader.text("#analysis")
    reader.press("PageDown", "PageDown")
    assert reader.text(".headline .status") == "logical"
    reader.click("Check my answer")
    reader.page.reload()
    expect(reader.page.locator(".verdict.right")).to_be_visible()
    reader.page.set_viewport_size({"width": 360, "height": 640})
    assert not layout_faults(reader.settle().page, ".verdict")


def test_lesson_9_leads_to_the_lab(visitor):
    visitor.open("lessons?lesson=9-curves&slide=2")
    assert visitor.page.locator("#curve > svg .point").count() == 5
    visitor.click("Open in the lab", "link")
    lab = visitor.page.get_attribute("#beyond:visible a", "href") if visitor.site else visitor.page.url
    assert "/lab?" in lab and not visitor.page.is_visible("#notice")


@pytest.mark.parametrize("options", [{}, {"color_scheme": "dark", "viewport": {"width": 390, "height": 800}}])
def test_slides_fit_the_width_and_pass_axe(visitors, options):
    visitor = visitors(**options)
    for place in ("lesson=4-short-cycles&slide=4", "lesson=8-decimation&slide=8&answer=0", "lesson=9-curves&slide=2"):
        assert not serious_violations(visitor.open(f"lessons?{place}"))
        assert visitor.page.locator("html").evaluate("(root) => root.scrollWidth - root.clientWidth") == 0
