"""Where a reader is in a lesson, and the HTML of the slide there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from markupsafe import Markup

from explorer.cases.links import query_text
from explorer.scene.playback import Playback
from explorer.support.options import read_number
from explorer.ui.common.templating import render
from explorer.ui.lessons.lesson import Lesson, Slide
from explorer.ui.lessons.stages import END, Stage

BOOKMARK_KEYS = ("lesson", "slide", "answer")
SHOWN = 0
"""The answer of a reader who asks to be shown."""


@dataclass(frozen=True)
class Bookmark:
    lesson: Lesson
    number: int = 1
    answer: int | None = None
    """The reader's choice in a prediction, counted from 1, or `SHOWN`."""

    @classmethod
    def read(cls, lesson: Lesson, given: Mapping[str, str]) -> "Bookmark":
        bookmark = cls(lesson, read_number("The slide", given.get("slide", 1), int, 1, len(lesson.slides)))
        prediction = bookmark.slide.prediction
        if "answer" not in given or not (prediction or bookmark.slide.challenge):
            return bookmark
        most = len(prediction.choices) if prediction else SHOWN
        return bookmark.answered(read_number("The answer", given["answer"], int, SHOWN, most))

    @property
    def slide(self) -> Slide:
        return self.lesson.slides[self.number - 1]

    @property
    def asking(self) -> bool:
        """Whether a prediction is waiting for its answer."""
        return self.slide.prediction is not None and self.answer is None

    @property
    def stage(self) -> Stage:
        slide = self.slide
        if self.answer is None:
            return slide.stage
        return (
            replace(slide.stage, case=slide.challenge.right.case, position=END) if slide.challenge else slide.stages[-1]
        )

    @property
    def previous(self) -> "Bookmark | None":
        if self.answer is not None:
            return self.at(self.number)
        if self.number == 1:
            return None
        earlier = self.at(self.number - 1)
        return earlier.answered(SHOWN) if earlier.asking else earlier

    @property
    def next(self) -> "Bookmark | None":
        if self.asking:
            return self.answered(SHOWN)
        return self.at(self.number + 1) if self.number < len(self.lesson.slides) else None

    def at(self, number: int) -> "Bookmark":
        return Bookmark(self.lesson, number)

    def answered(self, answer: int) -> "Bookmark":
        return replace(self, answer=answer)

    def query(self) -> str:
        answer = [] if self.answer is None else [("answer", str(self.answer))]
        return query_text([("lesson", self.lesson.name), ("slide", str(self.number)), *answer])

    def html(self, playback: Playback, part_of: Callable[["Bookmark"], int] | None = None, **live: Any) -> Markup:
        """An exported file gives `part_of`, which numbers its parts. The served page gives what is `live`."""
        view, stage = playback.scenes[0].view, self.stage
        beside = {*stage.beside, *(["panel"] if view.panel != "explain" else [])}
        if view.select != stage.view.select:
            beside.add("rule")
        values = {"controls": "", "wandered": False, "verdict": None, "following": None} | live
        start = playback.index(stage.position)
        return render("lesson_slide", bookmark=self, beside=sorted(beside), start=start, part_of=part_of, **values)
