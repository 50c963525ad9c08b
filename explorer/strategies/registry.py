"""The strategies that decoder specs can name."""

import dataclasses
import re
from typing import TypeVar, dataclass_transform

from explorer.engine.strategy import Strategy
from explorer.errors import InputError, quote

S = TypeVar("S", bound=type[Strategy])
STRATEGIES: dict[str, type[Strategy]] = {}


@dataclass_transform(frozen_default=True)
def register_strategy(cls: S) -> S:
    """A class decorator that makes a `Strategy` available to specs, sweeps and the page, under its `name`.

    Args:
        cls: The subclass. It is made a frozen dataclass if it is not yet a dataclass.

    Returns:
        The same class.

    >>> from explorer import Case
    >>> @register_strategy
    ... class GiveUp(Strategy):
    ...     name = "give-up"
    ...     def intervene(self, stuck):
    ...         return None
    >>> Case("xx-zz", error="IX", p=0.1, decoder="bp4+give-up").run().outcome
    'unmatched'
    """
    name = getattr(cls, "name", "")
    if not re.fullmatch(r"[a-z][a-z0-9_-]*", name):
        raise InputError(f"A strategy's name is lower-case letters, digits and dashes, not {quote(name)}.")
    if "__dataclass_fields__" not in vars(cls):
        dataclasses.dataclass(frozen=True)(cls)
    taken = STRATEGIES.get(name)
    if taken and taken is not cls and taken.__module__.startswith("explorer."):
        raise InputError(f"The name {name} belongs to a built-in strategy. Choose another.")
    STRATEGIES[name] = cls
    return cls
