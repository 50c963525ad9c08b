"""What has no Python behind it: a site that was published without the runtime, and the files that are exported."""

import re
import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from explorer import Case
from explorer.course.bookmarks import Bookmark
from explorer.course.folders import current_course, read_course
from explorer.ui.lessons.export import lesson_html
from explorer.ui.limits import ALONE
from explorer.ui.publishing.site import Plan, publish
from explorer.ui.stepper.export import save_html
from tests.browser.marks import app_only
from tests.browser.site_walk import Walk
from tests.browser.sites import SUB_PATH, hosting

FIXTURES = Path(__file__).parents[1] / "fixtures"
pytestmark = app_only("It makes its own sites and files")


@pytest.fixture(scope="module")
def lessons(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lessons")
    for name in ("v1", "v2", "by-hand"):
        shutil.copy(FIXTURES / f"lesson-{name}.md", folder / f"{name}.md")
    return folder


@pytest.fixture(scope="module")
def bare(tmp_path_factory, lessons):
    root = tmp_path_factory.mktemp("host")
    publish(root / SUB_PATH, Plan(lessons, ours=False), lambda: None, workers=1)
    with hosting(root) as host:
        yield host


def in_the_app(reader, app):
    """Follows the link that the page offers, on our own server."""
    link = urlsplit(reader.page.get_attribute("#beyond a", "href"))
    assert reader.page.is_visible("#beyond") and link.netloc == "localhost:5006"
    return app.open(f"{link.path[1:]}?{link.query}").link


def test_every_slide_is_walked_and_every_challenge_solved(bare, lessons, visitors):
    reader = visitors(bare.url, site=True)
    walk = Walk(reader, most_errors=8).course(replace(read_course(lessons), built_in=()))
    assert walk.did == Counter(slides=11, predictions=1, guesses=1, questions=1, options=5, errors=6, challenges=4)
    reader.open("lessons?lesson=v1&slide=2&answer=0").page.wait_for_selector("#chart[data-drawn] svg")
    assert "A stated case" in reader.page.request.get(bare.url + reader.page.get_attribute("#handout a", "href")).text()


@pytest.mark.exhaustive
def test_the_whole_course_is_walked_with_no_python(visitors, tmp_path):
    publish(tmp_path / SUB_PATH, Plan(), lambda: None, workers=1)
    with hosting(tmp_path) as host:
        walk = Walk(visitors(host.url, site=True), most_errors=8).course(course := current_course())
    assert walk.did["slides"] == sum(len(lesson.slides) for lesson in course.built_in)


def test_a_clicked_error_has_a_link_and_beyond_the_site_is_the_app(bare, visitors, visitor):
    reader = visitors(bare.url, site=True).open("lessons?lesson=v2")
    reader.click_on("q2")
    sentence = reader.sentence
    assert reader.link["error"] == "XXIIIIIIIIIIX"
    reader.page.reload()
    assert reader.settle().sentence == sentence and not reader.page.is_visible("#beyond")
    reader.click_on("q7")
    assert reader.sentence == sentence and in_the_app(reader, visitor)["error"] == "XXIIIIXIIIIIX"
    reader.page.go_back()
    assert "error" not in reader.settle().link and not reader.page.is_visible("#beyond")
    reader.open("lessons?lesson=v1&slide=1&utm_source=moodle").type("Error", "x3, x2")
    assert reader.link["error"] == "IXXIIII"
    reader.press("Control+z")
    assert "error" not in reader.link
    reader.open("lessons?lesson=nonesuch")
    assert reader.page.is_visible("#course") and reader.text("#beyond p").startswith("This site has no such lesson.")
    words = reader.open("lessons?lesson=v1&slide=99").text("#beyond")
    assert "no such slide" in words and "install" not in words


def test_a_lessons_link_to_a_case_plays_from_the_disk(bare, visitors):
    reader = visitors(f"{bare.folder.as_uri()}/").open("index.html?lesson=by-hand")
    reader.click("a tie", "link")
    reader.press("End")
    assert reader.link["decoder"] == "bp4:iterations=3" and reader.sentence.startswith("Iteration 3.")


def test_a_lesson_in_one_file_takes_clicks_too(lessons, visitors, tmp_path):
    lesson = read_course(lessons).lessons["v2"]
    (tmp_path / "v2.html").write_text(lesson_html(lesson, ALONE), "utf-8")
    reader = visitors((tmp_path / "v2.html").as_uri(), offline=True).open()
    reader.click_on("q2")
    assert reader.page.is_visible("#return")
    walk = Walk(reader)
    walk.press(".lesson nav > *", 3)
    walk.solve(Bookmark(lesson, 4))


def test_an_exported_lesson_on_holes_names_those_that_it_lacks(visitors, visitor, tmp_path):
    (tmp_path / "holes.html").write_text(lesson_html(current_course().lessons["0-filling-holes"], ALONE), "utf-8")
    reader = visitors((tmp_path / "holes.html").as_uri(), offline=True).open()
    reader.page.get_by_role("link", name="Make your own holes").click()
    for bit in ("b1", "b2", "b4", "b7"):
        reader.settle().click_on(bit)
    holes = re.search(r"sets of holes, and not ([b\d ]+)\.", reader.text("#beyond"))[1]
    assert in_the_app(reader, visitor).items() >= {("erased", holes), ("received", "0110011")}


def test_a_run_in_one_file_says_what_a_click_needs(visitors, visitor, tmp_path):
    save_html(Case("steane", error="X1", p=0.1), tmp_path / "run.html")
    reader = visitors((tmp_path / "run.html").as_uri(), offline=True).open()
    reader.click_on("q3")
    assert in_the_app(reader, visitor).items() >= {("error", "XIIIIII"), ("select", "q3")}
