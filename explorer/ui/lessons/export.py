"""A lesson with no Python behind it: its slides as the parts of a recording, and those as one HTML file."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product
from operator import itemgetter
from typing import Any

import numpy as np
from markupsafe import Markup

from explorer.cases.case import Case
from explorer.cases.links import query_text
from explorer.codes.names import qubit_name
from explorer.course import invitations
from explorer.course.bookmarks import SHOWN, Bookmark
from explorer.course.challenges import Example
from explorer.course.folders import Course, current_course
from explorer.course.lesson import Lesson
from explorer.course.stages import END
from explorer.ui.common.templating import render
from explorer.ui.lessons.glossary import glossary_html
from explorer.ui.lessons.page import LessonsPage
from explorer.ui.limits import PageLimits
from explorer.ui.stepper import recorder
from explorer.ui.stepper.export import check_length, single_file
from explorer.ui.stepper.recorder import RecordedPage, clicked, first_frames, with_clicked
from explorer.ui.stepper.recording import Part, Recording, control_key
from explorer.ui.stepper.store import Store

_MOST_ERRORS = 64
"""That can be clicked in on one slide."""
_REGIONS_OF = {"stride": "stride", "toolbar": "toolbar", "tabs": "tabs", "rule": "choices", "chart": "chart-choice"}
"""The region that each of a slide's `controls` and `beside` brings into sight."""
_MOST_ON_THE_WAY = 64


def lesson_html(lesson: Lesson, limits: PageLimits, whole: Course | None = None) -> str:
    """The glossary is that of the `whole` course, which by default is the one on offer."""
    return _lesson_html(lesson, limits, glossary_html(whole or current_course()))


@lru_cache(maxsize=4)
def _lesson_html(lesson: Lesson, limits: PageLimits, glossary: Markup) -> str:
    course, recording = Course((lesson,), (), {}), Recording()
    for number in range(1, len(lesson.slides) + 1):
        slide = SlideRecorder(course, Bookmark(lesson, number), limits, 10**9)
        for bookmark in slide.bookmarks:
            if not bookmark.guess:
                slide.go(bookmark)
                check_length(slide.store.playback, limits.exported_frames)
        recording.absorb(slide.record())
    regions = {"glossary-terms": glossary}
    table = recording.table(first=Bookmark(lesson).query(), regions=regions, pictures=lesson.folder.pictures)
    return single_file(recording, {lesson.name: table}, lesson.title, "lessons", "lesson_file")


class SlideRecorder(RecordedPage, LessonsPage):
    """The lessons page, at one slide."""

    def __init__(self, course: Course, first: Bookmark, limits: PageLimits, marks: int) -> None:
        """`marks` is the budget for the frames of each of the slide's own cases."""
        super().__init__()
        self.store, self._course, self._marks = Store(limits=replace(limits, shared_bytes=0)), course, marks
        self._first_bookmark = first
        self.bookmarks = self._affordable([b for b in invitations.bookmarks(first.lesson) if b.number == first.number])
        self._offered = Markup()
        self._made: dict[Any, Part] = {}
        self._setup: tuple[Any, Markup] = (None, Markup())

    def go(self, bookmark: Bookmark) -> None:
        self._bookmark, self._verdict, self.problem = bookmark, None, None
        self._open("", None)

    def record(self) -> Recording:
        """Each bookmark of the slide, and the errors that can be clicked in."""
        recording, guesses = Recording(), []
        for bookmark in self.bookmarks:
            self.go(bookmark)
            if bookmark.asking:
                part = self.part({self.store.playback.index(self.store.position)})
                if bookmark.slide.duel:
                    names = (qubit_name(self.store.case.code, int(at)) for at in self.store.scene.layout.qubits)
                    part["moves"] = {control_key("click", "", n): {"link": bookmark.clicked(n).query()} for n in names}
                guesses.append((part, ()))
            elif bookmark.guess:
                guesses.append((self._part(first_frames(self.store, self._marks), recording), ()))
            else:
                examples = self._examples(bookmark)
                part = self._part(first_frames(self.store, self._marks), recording, self._family(bookmark))
                self._add_with_examples(recording, bookmark, part, examples)
        recorder.add_in_groups(recording, guesses)
        for family, errors in self._families().items():
            recorder.add_in_groups(recording, self._error_parts(family, errors))
        return recording

    def _families(self) -> dict[str, list[Case]]:
        """The errors that can be clicked in, by the link of the first bookmark that offers them."""
        found: dict[str, list[Case]] = {}
        for bookmark in self.bookmarks:
            if (family := self._family(bookmark)) and family not in found:
                cases = list(invitations.errors(bookmark))
                weights = [int(np.sum(clicked(case) != clicked(cases[0]))) for case in cases]
                cases = _lightest(cases, weights, _MOST_ERRORS) + list(_on_the_way(bookmark))
                found[family] = list({recorder.error_letters(case): case for case in cases}.values())
        return found

    def _error_parts(self, family: str, cases: Sequence[Case]) -> list[tuple[Part, list[str]]]:
        parts = []
        self.go(bookmark := next(one for one in self.bookmarks if one.query() == family))
        stage = bookmark.stage
        for case in cases:
            self._verdict = None
            self.store.show(with_clicked(stage.case, clicked(case)), stage.view, stage.position)
            part = self._part(first_frames(self.store, 0), None, family)
            parts.append((part, [recorder.error_key(family, self.store.case)]))
        return parts

    def frames(self, made: Collection[int], apart: Recording | None) -> Part:
        """A prediction's answers all show one run."""
        key = (self.store.case, self.store.view, frozenset(made))
        if not apart or key not in self._made:
            self._made[key] = super().frames(made, apart)
        return self._made[key] if apart else self._made.pop(key)

    def setup(self) -> Markup:
        key = (self.store.generation, self._verdict, self._offered)
        if self._setup[0] != key:
            self._setup = (key, super().setup())
        return self._setup[1]

    def shown(self, name: str, html: str) -> str:
        stage = self.bookmark.stage
        unseen = {region for word, region in _REGIONS_OF.items() if word not in (*stage.controls, *stage.beside)}
        return "" if name in unseen - {"choices"} else super().shown(name, html)

    def app_link(self) -> str:
        """A reader's own copy of the app has our lessons, but not a lecturer's."""
        ours = self.bookmark.lesson in current_course().built_in
        return f"lessons?{self.store.link()}&{self.bookmark.query()}" if ours else super().app_link()

    def _controls(self) -> Markup:
        return super()._controls() + self._offered

    def _part(self, made: Collection[int], apart: Recording | None, family: str | None = None) -> Part:
        part, stage = self.part(made, apart), self.bookmark.stage
        part["staysAtEnd"] = stage.position == END
        if family:
            part["flipping"] = recorder.flipping(family, self.store.case)
        if self.bookmark.slide.challenge:
            position = self.store.position
            list(self.handle({"name": "check"}))
            part["checked"], part["solves"] = self.setup(), bool(self._verdict and not self._verdict.objection)
            part["checkedAt"] = "end" if self.store.position == END else query_text(self.store.position.pairs())
            self.store.position, self._verdict = position, None
        return part

    def _family(self, bookmark: Bookmark) -> str | None:
        """Bookmarks that differ only in their error, or in the reader's answer, share the errors to click in."""
        if not bookmark.flips or bookmark.asking:
            return None
        wanted = _apart_from_the_error(bookmark)
        return next(
            b.query() for b in self.bookmarks if b.flips and not b.asking and _apart_from_the_error(b) == wanted
        )

    def _examples(self, bookmark: Bookmark) -> list[tuple[str, Example]]:
        """A challenge's two answers, to choose between, if no click or option can solve it."""
        first, challenge = self._first_bookmark, bookmark.slide.challenge
        if not challenge:
            return []
        cases = [stage.case for stage in first.alternatives]
        cases += [with_clicked(challenge.start, clicked(challenge.right.case))] if first.flips else []
        if not all(map(challenge.objection, cases)):
            return []
        examples = [(challenge.changes(one.case), one) for one in (challenge.right, challenge.wrong)]
        examples.sort(key=itemgetter(0))
        self._offered = render("lesson_examples", words=[words for words, _ in examples])
        return examples

    def _add_with_examples(
        self, recording: Recording, bookmark: Bookmark, own: Part, examples: Sequence[tuple[str, Example]]
    ) -> None:
        parts, moves = {own["update"]["link"]: own}, {}
        for words, example in examples:
            self.go(bookmark)
            self.store.show(example.case, example.view, END)
            moves[control_key("example", "", words)] = {"link": self.link(), "at": "end"}
            if self.link() not in parts:
                parts[self.link()] = self._part(first_frames(self.store, 0), recording)
        for part in parts.values():
            recording.add([part | {"moves": moves}])

    def _affordable(self, bookmarks: list[Bookmark]) -> list[Bookmark]:
        """The lightest guesses, and those on the way to one that may be handed in."""
        guesses = list(dict.fromkeys(one.guess for one in bookmarks))
        kept = set(_lightest(guesses, list(map(len, guesses)), _MOST_ERRORS))
        goal = next((set(one.guess) for one in bookmarks if one.guess and one.answer == SHOWN), set())
        return [one for one in bookmarks if one.guess in kept or set(one.guess) <= goal]


def _lightest(items: list[Any], weights: Sequence[int], most: int) -> list[Any]:
    """By whole weights, so that no qubit is favoured."""
    return items if len(items) <= most else [item for item, w in zip(items, weights, strict=True) if w < weights[most]]


def _on_the_way(bookmark: Bookmark) -> Iterator[Case]:
    """The slide's own error, and those that clicks pass on the way to a challenge's examples."""
    case, challenge = bookmark.stage.case, bookmark.slide.challenge
    yield with_clicked(case, start := clicked(case))
    cycle = [0, *("IXYZ".index(letter) for letter in recorder.flipping("", case)["letters"])]
    for example in (challenge.right.case, challenge.wrong.case) if challenge else ():
        if example.error is None and example.noise != "erasure":
            continue
        qubits = np.flatnonzero(start != (goal := clicked(example)))
        qubits = qubits[np.argsort(goal[qubits] > 0, kind="stable")]
        if len(cycle) ** len(qubits) <= _MOST_ON_THE_WAY:
            stops: Any = product(cycle, repeat=len(qubits))
        else:  # In one order only: errors go before others come.
            stops = ([*goal[qubits[:at]], p, *start[qubits[at + 1 :]]] for at in range(len(qubits)) for p in cycle)
        for stop in stops:
            error = start.copy()
            error[qubits] = stop
            yield with_clicked(case, error)
        yield example


def _apart_from_the_error(bookmark: Bookmark) -> tuple[Case, object]:
    case = bookmark.stage.case
    return with_clicked(case, np.zeros(case.code.n, np.uint8)), bookmark.stage.view
