"""`cached_property`, without the lock that Python 3.11 shares among all instances of a class.

Under that lock, one visitor's slow property holds up every other visitor's. Without it, two threads may both work out
one value, as they may from Python 3.12 on.
"""

import functools
import sys
from typing import TYPE_CHECKING, Any

__all__ = ["cached_property"]

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property  # noqa: TID251
else:

    class cached_property(functools.cached_property):  # noqa: TID251
        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self.attrname, self.func(instance))
