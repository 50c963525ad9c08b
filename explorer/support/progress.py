"""The progress bar of a long command."""

import os
from typing import Any


def progress_bar(**options: Any) -> Any:
    """On standard error. In a log it writes a line only now and then."""
    from tqdm.auto import tqdm

    pace = {"mininterval": 0.1, "delay": 0.3} if os.isatty(2) else {"mininterval": 10, "delay": 2}
    return tqdm(miniters=0, leave=False, **pace, **options)
