"""Tanner Explorer: see belief propagation decode a quantum code, fail, and get rescued.

The names in `__all__` are the public API. Each is imported on first use, so that `import explorer` is instant.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "Answer": "engine.strategy",
    "Case": "case",
    "Code": "codes.code",
    "Decoder": "decoder",
    "InputError": "errors",
    "Intervention": "engine.strategy",
    "Picture": "engine.strategy",
    "Strategy": "engine.strategy",
    "Stuck": "engine.strategy",
    "Trace": "engine.trace",
    "load_code": "formats",
    "register_strategy": "strategies.registry",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'explorer' has no attribute {name!r}")
    return getattr(import_module(f"explorer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
