"""A whole lesson as one HTML file."""

from explorer.ui.lessons.lesson import Lesson
from explorer.ui.lessons.slides import SHOWN, Place
from explorer.ui.limits import PageLimits
from explorer.ui.stepper import panels
from explorer.ui.stepper.export import Part, standalone_html
from explorer.ui.stepper.store import Store


def lesson_html(lesson: Lesson, limits: PageLimits) -> str:
    """Each slide is a part. So is each revealed prediction, and the answer to each challenge."""
    places = []
    for number, slide in enumerate(lesson.slides, 1):
        places += [
            Place(lesson, number),
            *([Place(lesson, number, SHOWN)] if slide.prediction or slide.challenge else []),
        ]

    def part_of(place: Place) -> int:
        return places.index(place if place.answer is None else place.answered(SHOWN))

    store, parts = Store(limits=limits), []
    for place in places:
        store.show(place.stage.case, place.stage.view, place.stage.position)
        analysis = panels.side(store, None, None)["analysis"]
        parts.append(Part(store.playback, store.position, place.html(store.playback, part_of), analysis))
    return standalone_html(
        parts, lesson.title, page="lessons", script="lesson_file", most_frames=limits.exported_frames
    )
