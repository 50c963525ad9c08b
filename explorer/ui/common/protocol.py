"""What a browser and its page say to each other. static/protocol.js gives the scripts the same types."""

import base64
import json
from collections.abc import Mapping
from typing import Any, Literal, Required, TypedDict, cast

from explorer.errors import InputError

History = Literal["push", "replace", "none"]
"""What an update's link does to the address bar."""


class File(TypedDict):
    name: str
    data: str
    """In base 64."""


class KeptCode(File):
    """A code that is too large for a link, as the browser stores it."""

    key: str


class RoomNews(TypedDict):
    """What a class is doing, as one tab may know it."""

    link: str
    """The lecturer's slide, if there is one."""
    leads: bool
    """This tab is the lecturer's."""
    voting: bool
    """Its prediction takes answers."""
    chosen: int


class Intent(TypedDict, total=False):
    """What the visitor wants. The page's method `on_NAME` answers it."""

    name: Required[str]
    id: int
    quiet: bool
    """Nobody is waiting for the answer."""
    field: str
    value: str
    at: str
    """The position on show, as a link's query."""
    generation: int
    """Of the playback on show."""
    theme: str
    newcomer: bool
    """This browser has neither finished the tour nor dismissed it."""
    unselected: bool
    """A click changes its node, and does not select it too."""
    files: list[File]
    kept: KeptCode | None
    browser: str | None
    """A random name, which keeps a browser to one answer."""
    lecturer: str | None
    """The key that the server printed."""


class Update(TypedDict, total=False):
    """A change to the tab. An intent is answered by any number of them, and the last holds `done`."""

    regions: Mapping[str, str]
    """HTML, by the id of the element that it fills."""
    link: str
    """For the address bar."""
    secret: str
    """The link with the error that is hidden. Reload, Back and Copy link use it, and it is never on screen."""
    history: History
    notice: str
    """Stays until it is dismissed. An empty one clears the last."""
    toast: str
    waiting: str
    """What a slow intent has reached."""
    dialog: str
    download: File
    keep: KeptCode
    done: int | None

    # The stepper's.
    play: dict[str, Any]
    window: "dict[str, Any] | Encoded"
    lines: "dict[str, Any] | Encoded"
    refused: str
    autoplay: bool

    # The lessons'.
    slide: str
    title: str
    thumbnail: dict[str, str]
    pictures: dict[str, str]
    """A lesson's own, as data addresses."""
    room: RoomNews

    # The lab's.
    plots: dict[str, Any]
    curves: dict[str, Any] | None
    weights: dict[str, Any] | None
    working: bool
    recall: str


def saving(name: str, data: bytes) -> Update:
    """Has the browser save a file."""
    return {"download": {"name": name, "data": base64.b64encode(data).decode()}}


def read_intent(text: str) -> Intent:
    try:
        intent = json.loads(text)
    except (ValueError, TypeError, RecursionError):
        intent = None
    if not isinstance(intent, dict) or not isinstance(intent.get("name"), str):
        raise InputError("The page sent a message that cannot be read. Reload it.")
    return cast(Intent, intent)


class Encoded(str):
    """A JSON object that is already text. An update may hold one in place of a dict."""

    @classmethod
    def of(cls, value: Mapping[str, Any]) -> "Encoded":
        return cls(_text(value))

    def __or__(self, more: Mapping[str, Any]) -> "Encoded":
        return Encoded(f"{self[:-1]},{_text(more)[1:]}")


def update_text(update: Update) -> str:
    """One line of JSON."""
    parts = (f'"{key}":{value if isinstance(value, Encoded) else _text(value)}' for key, value in update.items())
    return f"{{{','.join(parts)}}}"


def _text(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))
