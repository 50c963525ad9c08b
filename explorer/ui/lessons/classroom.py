"""The lessons on a class server, where students may follow the lecturer's slide and answer its prediction."""

import hmac
import math
import threading
import time
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cache, lru_cache

import segno
from markupsafe import Markup

from explorer.course.bookmarks import SHOWN, Bookmark
from explorer.course.polls import Poll, tallies_csv
from explorer.errors import InputError
from explorer.ui.common.protocol import Intent, RoomNews, Update, saving
from explorer.ui.common.templating import render
from explorer.ui.lessons.page import LessonsPage

_SECONDS_BETWEEN_TABS, _SECONDS_BETWEEN_ROUNDS = 0.004, 0.1
_LINGERS_SECONDS = 600
"""A lecturer who has closed the tab may only be in the stepper, or off the network for a moment."""


class Room:
    """What the tabs share. Whoever reads or changes it holds `lock`."""

    def __init__(self, key: str, link: str) -> None:
        """The lecturer is whoever has the `key`. `link` is the server's, as students reach it."""
        self.key, self.link = key, f"{link}lessons#follow"
        self.lock, self.changed = threading.RLock(), threading.Event()
        self.tabs: set[ClassPage] = set()
        self.polls: dict[Hashable, Poll] = {}
        self.slide: Bookmark | None = None
        self.poll: Poll | None = None
        """That of the lecturer's slide."""
        self.ends_at = math.inf

    def show(self, slide: Bookmark | None) -> None:
        self.slide, self.poll, self.ends_at = slide, None, math.inf
        if slide and (asked := slide.slide.prediction):
            # By its words, so that an edit elsewhere in the lesson loses no answer.
            words = (asked.question.source, *((one.words.source, one.right) for one in asked.choices))
            key = slide.lesson.name, slide.slide.title, slide.slide.stage.case, words
            poll = self.poll = self.polls.setdefault(key, Poll(slide, asked))
            # Going back reopens only a question that nobody answered, as in a rehearsal.
            poll.revealed = not slide.asking or (poll.revealed and bool(poll.answers))

    def is_at(self, slide: Bookmark | None) -> bool:
        own = self.slide
        return bool(own and slide and (own.lesson.name, own.number) == (slide.lesson.name, slide.number))

    def announce(self) -> None:
        """For a thread of its own. It tells one tab at a time, so that a click never waits behind the whole hall."""
        while True:
            self.changed.wait(10)
            self.changed.clear()
            with self.lock:
                if time.monotonic() > self.ends_at:
                    self.show(None)
                tabs = sorted(self.tabs, key=lambda tab: not tab.leads)
            for tab in tabs:
                if tab.tell():
                    time.sleep(_SECONDS_BETWEEN_TABS)
            time.sleep(_SECONDS_BETWEEN_ROUNDS)


class ClassPage(LessonsPage):
    def __init__(self, room: Room) -> None:
        super().__init__()
        self._room, self._browser, self._left = room, "", False
        self._told: object = None
        self._withheld = False

    def handle(self, intent: Intent) -> Iterator[Update]:
        name, room, before = intent["name"], self._room, self._bookmark
        if name in ("reveal", "reset", "tallies") and not self.leads:
            raise InputError("Only the lecturer can do that.")
        if name in ("vote", "reveal", "reset", "tallies"):  # These also work while a prediction waits.
            yield from getattr(self, f"on_{name}")(intent)
        else:
            yield from super().handle(intent)
        if name in ("open", "vote") or self._bookmark is not before:
            with room.lock:
                if self.leads and (before or self._bookmark):
                    room.show(self._bookmark)
                self.tell()
            room.changed.set()

    def on_open(self, intent: Intent) -> Iterator[Update]:
        room, self._withheld = self._room, False
        self._name_browser(intent)
        if "lecturer" in intent:
            self.leads = hmac.compare_digest(ascii(intent["lecturer"]), ascii(room.key))
        with room.lock:
            if not self._left:
                room.tabs.add(self)
        yield from super().on_open(intent)
        if self._withheld:
            yield {"toast": "Only the lecturer can reveal this answer."}
        if self.leads and "room-door" not in self._sent:
            yield {"regions": self._changed({"room-door": _door(room.link)})}

    def on_vote(self, intent: Intent) -> Iterator[Update]:
        self._name_browser(intent)
        with self._room.lock:
            if self.leads or not self._browser:
                raise InputError("Only a student’s browser can answer.")
            self._poll().answer(self._browser, intent.get("value", ""))
        yield from ()

    def on_reveal(self, _intent: Intent) -> Iterator[Update]:
        self._poll()
        yield from self.on_open({"name": "open", "value": self.bookmark.answered(SHOWN).query()})

    def on_reset(self, _intent: Intent) -> Iterator[Update]:
        with self._room.lock:
            self._poll().reset()
            self._room.show(asking := self.bookmark.at(self.bookmark.number))
        yield from self.on_open({"name": "open", "value": asking.query()})

    def on_tallies(self, _intent: Intent) -> Iterator[Update]:
        with self._room.lock:
            data = tallies_csv(self._room.polls.values())
        yield saving("tallies.csv", data)

    def close(self) -> None:
        room = self._room
        with room.lock:
            self._left = True
            room.tabs.discard(self)
            if self.leads and not any(tab.leads and tab._bookmark for tab in room.tabs):  # noqa: SLF001
                room.ends_at = time.monotonic() + _LINGERS_SECONDS
        room.changed.set()

    def tell(self) -> bool:
        """Sends the tab any news, and says whether there was some."""
        room = self._room
        with room.lock:
            slide, poll, here = room.slide, room.poll, room.is_at(self._bookmark)
            chosen = poll.answers.get(self._browser, 0) if poll else 0
            waiting = bool(poll and not poll.revealed)
            # Only the lecturer sees the count grow, and nobody sees the split before the reveal.
            count = (len(poll.answers), self._yet_to_answer(poll)) if poll and self.leads else (0, 0)
            now = slide and slide.query(), poll, here, chosen, waiting, count, self.leads
            if now == self._told:
                return False
            self._told, counts = now, tuple(poll.counts) if poll and poll.revealed and here else ()
            if slide and poll and not slide.asking:
                slide = replace(slide, answer=chosen)  # Each student reads the verdict on their own choice.
            link = slide.query() if slide else ""
            news: RoomNews = {"link": link, "leads": self.leads, "voting": here and waiting, "chosen": chosen}
            strip = _strip(slide and slide.slide.title, poll, self.leads, here, waiting, chosen, count, counts)
            self.push({"room": news, "regions": {"room": strip}})
            return True

    def _yet_to_answer(self, poll: Poll) -> int:
        room = self._room
        students = (tab for tab in room.tabs if not tab.leads and room.is_at(tab._bookmark))  # noqa: SLF001
        return len({tab._browser or id(tab) for tab in students} - poll.answers.keys())  # noqa: SLF001

    def _name_browser(self, intent: Intent) -> None:
        """A tab keeps the first name that it gives."""
        self._browser = self._browser or str(intent.get("browser") or "")[:64]

    def _poll(self) -> Poll:
        with self._room.lock:
            if not (self._room.poll and self._room.is_at(self._bookmark)):
                raise InputError("The lecturer is not asking this question now.")
            return self._room.poll

    def _find(self, given: dict[str, str]) -> Bookmark | None:
        found, room = super()._find(given), self._room
        with room.lock:
            waiting = room.poll and not room.poll.revealed and room.is_at(found)
        self._withheld = bool(found and waiting and not found.asking and not self.leads)
        return found.at(found.number) if found and self._withheld else found


@lru_cache(maxsize=64)
def _strip(
    title: str | None,
    poll: Poll | None,
    leads: bool,
    here: bool,
    waiting: bool,
    chosen: int,
    count: tuple[int, int],
    counts: tuple[int, ...],
) -> Markup:
    return render("room", **locals())


@cache
def _door(link: str) -> Markup:
    code = segno.make(link, micro=False).svg_data_uri(border=2, light="#fff")
    return render("room_door", link=link, code=code)
