"""What a reader sees in a frame."""

import numpy as np


def words(frame):
    texts = [some for some in frame.marks if "text" in some.columns]
    return " ".join(text for some in texts for text in np.broadcast_to(some.columns["text"], some.count))


def named(frame):
    """The name, place and tooltip of each mark that answers the pointer."""
    columns = [some.columns for some in frame.marks if "name" in some.columns]
    return [
        (name, (x, y), hint)
        for own in columns
        for name, x, y, hint in zip(own["name"], own["x"], own["y"], own["words"], strict=True)
    ]
