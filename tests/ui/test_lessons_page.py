"""The lessons page's answers to intents, without a browser."""

import base64
from pathlib import Path

import pytest

from explorer.course.bookmarks import Bookmark
from explorer.course.folders import FOLDER_VARIABLE, current_course
from explorer.ui.lessons import LessonsPage
from tests.sampling import sampled

SOURCE = (Path(__file__).parents[1] / "fixtures" / "lesson-v1.md").read_text(encoding="utf-8")


def send(page, name, value="", **more):
    """The updates, merged."""
    merged = {"regions": {}}
    for update in page.handle({"name": name, "value": value, "theme": "light", **more}):
        merged |= update | {"regions": merged["regions"] | update.get("regions", {})}
    return merged


@pytest.fixture
def page():
    return LessonsPage()


def test_a_lecturers_edits_and_mistakes_show_on_reload(page, tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    path = tmp_path / "week 1 & <b>.md"
    link = "?lesson=week+1+%26+%3Cb%3E&slide=1"
    path.write_text(SOURCE, encoding="utf-8")
    assert link.replace("&", "&amp;") in send(page, "open")["regions"]["course"]
    path.write_text(SOURCE.replace("A stated case", "<i>Edited</i>"), encoding="utf-8")
    assert "&lt;i&gt;Edited" in send(page, "open", link)["regions"]["setup"]
    path.write_text(SOURCE.replace("clicks: 2", "clicks: two"), encoding="utf-8")
    index = send(page, "open", link)["regions"]["course"]
    assert "week 1 &amp; &lt;b&gt;.md, line 21: clicks must be a whole number" in index and "Ties" in index


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("lesson=5-tie", "Did you mean 5-ties"),
        ("lesson=5-ties&slide=8", "1 and 7"),
        ("lesson=5-ties&answer=4", "0 and 3"),
    ],
)
def test_a_bad_link_opens_the_index_and_says_why(page, link, words):
    update = send(page, "open", link)
    assert words in update["notice"] and not update["slide"]
    assert send(page, "click", "q1") == {"regions": {}, "toast": "Open a lesson first."}


def test_a_bad_case_in_a_link_falls_back_to_its_slide(page):
    send(page, "open", "lesson=1-messages")
    assert "nonesuch" in send(page, "open", "lesson=5-ties&slide=2&code=nonesuch")["notice"]
    assert page.store.case == page.bookmark.stage.case


def test_nothing_moves_a_prediction_that_is_waiting(page):
    send(page, "open", "lesson=2-steane&slide=3&step=1")
    assert page.store.position.step == 0
    for name, value in (("click", "q1"), ("view", "why"), ("export", "frame.svg")):
        assert send(page, name, value, field="panel")["toast"] == "Make your prediction first."


def test_a_slide_that_shows_the_end_of_a_run_stays_at_the_end(page):
    send(page, "open", "lesson=5-ties&slide=7")
    send(page, "edit", "X13 X14", field="error", at="step=1")
    assert page.store.position.step == 20
    send(page, "edit", "X13 X38", field="error", at="step=3")
    assert page.store.position.step == 3


def test_a_verdict_lasts_only_as_long_as_its_case(page):
    send(page, "open", "lesson=5-ties&slide=7")
    send(page, "edit", "X13 X14", field="error")
    assert "Solved." in send(page, "check")["regions"]["setup"]
    assert "verdict" not in send(page, "click", "q1")["regions"]["setup"]


@pytest.mark.parametrize("slide", [2, 7])
def test_a_stray_click_on_a_check_is_explained_and_changes_nothing(page, slide):
    send(page, "open", f"?lesson=5-ties&slide={slide}")
    assert "circles" in send(page, "click", "S33")["toast"] and page.store.case == page.bookmark.stage.case


@pytest.mark.slow
def test_a_handout_is_offered_even_while_a_prediction_waits(page):
    send(page, "open", "lesson=6-feedback&slide=2")
    assert send(page, "export_handout")["download"]["name"] == "6-feedback-handout.html"


@pytest.mark.parametrize(
    ("link", "clicks"), [("lesson=5-ties&slide=7", "q13 q14"), ("lesson=4-short-cycles&slide=6&option=3", "")]
)
def test_a_verdict_is_in_the_link_and_is_worked_out_afresh(page, link, clicks):
    send(page, "open", link)
    for name in clicks.split():
        send(page, "click", name)
    checked = send(page, "check")["link"]
    reloaded = send(LessonsPage(), "open", checked)
    assert "Solved." in reloaded["regions"]["setup"] and reloaded["link"] == checked
    assert "Not yet." in send(page, "open", f"{link.replace('option=3', 'option=1')}&checked=1")["regions"]["setup"]


def test_a_wrong_answer_is_shown_at_the_iteration_that_the_hint_points_to(page):
    send(page, "open", "lesson=4-short-cycles&slide=6&option=6")
    assert "Look at iteration 1" in send(page, "check")["regions"]["setup"] and page.store.position.step == 1


def test_no_link_but_a_slides_own_reveals_its_answer(page):
    terms = send(page, "open")["regions"]["glossary-terms"]
    assert "slide=" in terms and "answer=" not in terms
    for lesson in current_course().built_in:
        for number in range(2, len(lesson.slides) + 1):
            assert Bookmark(lesson, number).previous == Bookmark(lesson, number - 1)


def test_the_rule_beside_a_guess_by_hand_is_about_that_guess(page):
    send(page, "open", "lesson=13-be-the-decoder&slide=3&guess=5.12&answer=0")
    send(page, "click", "q12")
    (rule,) = page.store.scene.frame(page.store.position).explanations
    assert rule.title == "q12 is in the guess" and {row[-1] for row in rule.table.rows} == {"satisfied"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", sampled([one.name for one in current_course().built_in], "0-filling-holes", "15-design")
)
def test_every_lesson_can_be_exported(page, name):
    send(page, "open", f"lesson={name}")
    saved = send(page, "export_lesson")["download"]
    assert saved["name"] == f"{name}.html" and b'id="contents"' in base64.b64decode(saved["data"])


def test_export_says_that_a_prediction_keeps_the_run_back(page):
    send(page, "open", "lesson=5-ties&slide=3")
    answer = send(page, "figure")
    assert "once you have answered" in answer["regions"]["figure-choices"] and "toast" not in answer
