"""The one exception for bad input."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the mend, and is fit to show to the user.

    >>> from explorer import load_code
    >>> try:
    ...     load_code("steen")
    ... except InputError as error:
    ...     print("Did you mean steane?" in str(error))
    True
    """


def quote(value: object, limit: int = 40) -> str:
    """A bad value as messages show it: quoted, and cut short when long."""
    text = str(value)
    return repr(text if len(text) <= limit else text[:limit] + "…")


def unknown(kind: str, value: str, known: Iterable[str], meant: str | None = None) -> InputError:
    """The error for a name that is not among `known`. It offers what was `meant`, or else the closest name."""
    names = list(known)
    close = [meant] if meant else difflib.get_close_matches(value[:100], names, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    return InputError(f"Unknown {kind} {quote(value)}.{hint} Choose from: {', '.join(names) or 'none'}.")
