"""The lessons page: an index, or the stepper with a slide in place of its set-up."""

import base64
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from weakref import ref

from markupsafe import Markup

from explorer.cases.case import Case
from explorer.cases.examples import CASE_STUDIES
from explorer.cases.links import query_text
from explorer.codes.code import Code
from explorer.codes.names import is_check_name, qubit_word
from explorer.course.bookmarks import BOOKMARK_KEYS, CHECKED_KEY, SHOWN, Bookmark
from explorer.course.challenges import Challenge
from explorer.course.folders import Course, current_course
from explorer.course.stages import BP_OPTIONS, END, SETUP_CONTROLS
from explorer.errors import InputError, quote, unknown
from explorer.scene.state.view import POSITION_KEYS, read_position
from explorer.ui.common.protocol import History, Intent, Update, saving
from explorer.ui.common.templating import render
from explorer.ui.common.wording import for_page
from explorer.ui.lessons.glossary import glossary_html
from explorer.ui.lessons.markup import PICTURE, slide_html
from explorer.ui.stepper.page import StepperPage
from explorer.ui.stepper.store import parse_query, read_link
from explorer.ui.stepper.store_page import Clicks
from explorer.ui.stepper.undo import Undo

_WITHOUT_A_SLIDE = ("open", "thumbnail", "frames")
_WHILE_ASKING = (*_WITHOUT_A_SLIDE, "scan", "export_lesson", "export_handout")


@dataclass(frozen=True)
class Verdict:
    case: Case
    objection: str | None


class LessonsPage(StepperPage):
    name = "lessons"
    title = "Lessons · Tanner Explorer"

    def __init__(self, course: Callable[[], Course] = current_course) -> None:
        """`course` is asked at each link, so that a lesson that has been edited is read again."""
        super().__init__()
        self._read_course, self._course = course, Course((), (), {})
        self._bookmark: Bookmark | None = None
        self._verdict: Verdict | None = None
        self._checking = False
        """The link that is being opened asks for a verdict."""
        self._glossary, self._pictures_sent = Markup(), set[str]()

    @property
    def bookmark(self) -> Bookmark:
        assert self._bookmark is not None
        return self._bookmark

    def handle(self, intent: Intent) -> Iterator[Update]:
        name = intent.get("name")
        if self._bookmark is None and name not in _WITHOUT_A_SLIDE:
            yield {"toast": "Open a lesson first."}
        elif self._bookmark and self._bookmark.asking and name not in _WHILE_ASKING:
            yield from self._while_asking(intent)
        else:
            yield from super().handle(
                intent | {"at": query_text(END.pairs())} if self._stays_at_end(intent) else intent
            )
            if name == "open":
                self._undo = Undo()  # Another slide's case has no bookmark on this one.

    def on_open(self, intent: Intent) -> Iterator[Update]:
        self._course, self._bookmark, self._verdict = self._read_course(), None, None
        if self._glossary != (glossary := glossary_html(self._course)):
            self._glossary = glossary
            yield {"regions": {"glossary-terms": glossary}}
        try:
            pairs = parse_query(str(intent["value"]))
            self._bookmark = self._find({key: value for key, value in pairs if key in BOOKMARK_KEYS})
            if self._bookmark is None:
                yield self._index("")
                return
            self._open("", None)
        except InputError as error:
            self._bookmark = None
            yield self._index(for_page(error, "This link cannot be opened. "))
            return
        rest = [] if self.bookmark.asking else [pair for pair in pairs if pair[0] not in (*BOOKMARK_KEYS, CHECKED_KEY)]
        self._checking = CHECKED_KEY in dict(pairs)
        yield from super().on_open(intent | {"value": query_text(rest)})

    def on_check(self, _intent: Intent) -> Iterator[Update]:
        if self._draft:
            self._show_case(self.store.case)
            self.problem = None
        if self.problem:
            return  # What is typed was refused, so the case on screen is an earlier answer.
        if challenge := self.bookmark.slide.challenge:
            self.store.position = challenge.telling if self._judge(challenge).objection else END
            yield from self.updates(history="replace")

    def on_click(self, intent: Intent) -> Iterator[Update]:
        bookmark = self.bookmark
        only_qubits = "qubits" in bookmark.stage.controls or (bookmark.slide.challenge and bookmark.flips)
        if only_qubits and is_check_name(str(intent["value"])):
            yield {"toast": "That square only reports. Click one of the circles."}
        else:
            yield from super().on_click(intent)

    def clicks(self) -> Clicks:
        slide = self.bookmark.slide
        return "flip" if self.bookmark.flips else "select" if slide.challenge or slide.duel else "offer"

    def on_thumbnail(self, intent: Intent) -> Iterator[Update]:
        from explorer.ui.lessons.thumbnails import thumbnail  # Matplotlib is slow to import.

        kind, _, name = str(intent["value"]).partition(":")
        study = next((study for study in CASE_STUDIES if study.name == name), None)
        if kind == "study" and study:
            shown = read_link(parse_query(study.query))
        elif lesson := self._course.lessons.get(name):
            shown = (lesson.cover.case, lesson.cover.view, lesson.cover.position)
        else:
            raise InputError(f"There is no picture {quote(intent['value'])}. Reload the page.")
        picture = base64.b64encode(thumbnail(*shown, str(intent["theme"]))).decode()
        yield {"thumbnail": {"name": intent["value"], "theme": intent["theme"], "data": picture}}

    def on_export_lesson(self, _intent: Intent) -> Iterator[Update]:
        from explorer.ui.lessons.export import lesson_html

        lesson, self.doing = self.bookmark.lesson, "Making every slide…"
        yield saving(f"{lesson.name}.html", lesson_html(lesson, self.store.limits, self._course).encode())

    def on_export_handout(self, _intent: Intent) -> Iterator[Update]:
        from explorer.ui.lessons.handouts import handout_html

        lesson = self.bookmark.lesson
        yield saving(f"{lesson.name}-handout.html", handout_html(lesson).encode())

    def updates(self, *, history: History = "push", notice: str | None = None) -> Iterator[Update]:
        """The slide travels with the graph, or the timeline would give a prediction away for a moment."""
        stage, store = self.bookmark.stage, self.store
        if stage.among and stage.view.mark and not store.view.mark and store.case.code == stage.case.code:
            store.show(store.case, replace(store.view, mark=stage.view.mark))  # A click clears the marks.
        updates = super().updates(history=history, notice=notice)
        title = f"{self.bookmark.slide.title} · {self.bookmark.lesson.title}"
        first, setup = next(updates), self.setup()
        yield first | {
            "regions": {**first.get("regions", {}), "setup": setup},
            "slide": self.bookmark.query(),
            "title": title,
        }
        if keys := set(PICTURE.findall(setup)) - self._pictures_sent:
            self._pictures_sent |= keys
            yield {"pictures": {key: self.bookmark.lesson.folder.pictures[key] for key in keys}}
        yield from updates

    def link(self) -> str:
        checked = self._verdict is not None and self._verdict.case == self.store.case
        parts = [super().link()] if self._wandered() else []
        return "&".join([*parts, self.bookmark.query(), *[f"{CHECKED_KEY}=1"] * checked])

    def setup(self) -> Markup:
        bookmark, store = self.bookmark, self.store
        verdict = Verdict(bookmark.stage.case, None) if bookmark.answer == SHOWN else None
        verdict = next((one for one in (self._verdict, verdict) if one and one.case == store.case), None)
        verdict = None if self.problem else verdict
        following = self._course.after(bookmark.lesson)

        def make() -> Markup:
            return slide_html(
                bookmark,
                store.playback,
                controls=self._controls(),
                wandered=self._wandered(),
                verdict=verdict,
                following=Bookmark(following) if following else None,
            )

        # By identity, since a lecturer's lesson keeps its name when it is edited.
        slide = id(bookmark.lesson), ref(bookmark.lesson), bookmark.query(), following and following.name
        return store.shared((slide, self.problem, bool(verdict), verdict and verdict.objection), make)

    def _while_asking(self, intent: Intent) -> Iterator[Update]:
        """Only a guess can change, by a click on a qubit. Choosing that qubit by keyboard needs no answer."""
        name = str(intent.get("value", ""))
        if intent["name"] == "figure":
            yield {"regions": {"figure-choices": Markup("<p>The run can be exported once you have answered.</p>")}}
        elif not self.bookmark.slide.duel:
            yield {"toast": "Make your prediction first."}
        elif intent["name"] == "click" and not is_check_name(name):
            self._bookmark = self.bookmark.clicked(name)
            self._open("", None)
            yield from self.updates(history="replace")
        elif intent.get("field") != "select":
            yield {"toast": f"Click a {qubit_word(self.store.case.code)} to put it in your guess, or to take it out."}

    def _find(self, given: dict[str, str]) -> Bookmark | None:
        name, course = given.get("lesson"), self._course
        if not name or name in course.mistakes:
            return None
        if name not in course.lessons:
            raise unknown("lesson", name, course.lessons)
        return Bookmark.read(course.lessons[name], given)

    def _index(self, notice: str) -> Update:
        index = render("lessons_index", course=self._course, studies=CASE_STUDIES, bookmark=Bookmark)
        regions = {"course": index}
        return {"regions": regions, "slide": "", "title": self.title, "link": "", "history": "none", "notice": notice}

    def _open(self, query: str, code: Code | None) -> None:
        """A link that holds no more than a position opens the slide's own case."""
        given, stage = dict(parse_query(query)), self.bookmark.stage
        if given.keys() - set(POSITION_KEYS):
            self.store.open(query, code)
        else:
            self.store.show(stage.case, stage.view, read_position(given) if given else stage.position)
        if self._checking and (challenge := self.bookmark.slide.challenge):
            self._judge(challenge)
        self._checking = False

    def _judge(self, challenge: Challenge) -> Verdict:
        self._verdict = Verdict(self.store.case, challenge.objection(self.store.case))
        return self._verdict

    def _click_selects(self) -> bool:
        """A new selection opens the column beside the graph, which would move the graph from under the next click."""
        stage = self.bookmark.stage
        return bool(stage.beside) or stage.view.panel != "explain" or self.store.view.select != stage.view.select

    def _stays_at_end(self, intent: Intent) -> bool:
        """A slide that shows how a run ends goes on doing so when the run gets longer."""
        if not (self._bookmark and self.bookmark.stage.position == END and intent.get("at")):
            return False
        playback = self.store.playback
        return playback.index(read_position(dict(parse_query(intent["at"])))) == playback.count - 1

    def _wandered(self) -> bool:
        stage = self.bookmark.stage
        return (self.store.case, self.store.view) != (stage.case, stage.view)

    def _controls(self) -> Markup:
        """The slide's share of the stepper's set-up, and a control for each option of BP that it names."""
        wanted = () if self.bookmark.asking else self.bookmark.stage.controls

        def hidden_unless_wanted(found: re.Match[str]) -> str:
            return found[0] if found[1] in wanted else f"{found[0]} hidden"

        setup = super().setup() if set(wanted) & set(SETUP_CONTROLS) else ""
        return render(
            "lesson_controls",
            setup=Markup(re.sub(r' data-control="(\w+)"', hidden_unless_wanted, setup)),
            options=[name for name in wanted if name in BP_OPTIONS and name not in SETUP_CONTROLS],
            settings=self.store.case._record.spec.settings,
            problem=self.problem,
        )
