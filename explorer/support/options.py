"""Typed `name=value` options, as decoder specs and catalogue names write them."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, TypeVar

from explorer.errors import InputError, quote, unknown

T = TypeVar("T")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def option(
    default: Any,
    *,
    low: float = -math.inf,
    high: float = math.inf,
    choices: Sequence[str] = (),
    kind: type | None = None,
) -> Any:
    """A dataclass field with limits. `kind` gives the type when the default is None."""
    limits = {"low": low, "high": high, "choices": choices, "kind": kind or type(default)}
    return dataclasses.field(default=default, metadata=limits)


def read_number(name: str, text: object, kind: type, low: float = -math.inf, high: float = math.inf) -> Any:
    """`text` as an int or a float within its limits."""
    try:
        value = kind(str(text))
        finite = math.isfinite(value)
    except (ValueError, OverflowError):
        finite = False
    if not finite:
        raise InputError(f"{name} must be {'a whole number' if kind is int else 'a number'}, not {quote(text)}.")
    if not low <= value <= high:
        least, most = (f"{limit:,}" if isinstance(limit, int) else f"{limit:g}" for limit in (low, high))
        span = f"at least {least}" if high == math.inf else f"between {least} and {most}"
        raise InputError(f"{name} must be {span}, not {quote(text)}.")
    return value


def split_options(owner: str, text: str) -> dict[str, str]:
    """`a=1,b=2` as a dictionary."""
    given: dict[str, str] = {}
    for item in text.split(",") if text else ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f"Write the options of {owner} as name=value with commas between, not {quote(item)}.")
        if name in given:
            raise InputError(f"{owner} is given {quote(name)} twice. Keep one.")
        given[name] = value
    return given


def build(cls: type[T], owner: str, given: dict[str, str]) -> T:
    """An instance of the dataclass `cls`, with each option read and checked against its field."""
    fields = {field.name: field for field in dataclasses.fields(cls)}  # type: ignore[arg-type]
    for name in given:
        if name not in fields:
            raise unknown(f"{owner} option", name, fields)
    return cls(**{name: _read_field(fields[name], text) for name, text in given.items()})


def changed_options(instance: Any) -> dict[str, str]:
    """The options of a dataclass that differ from their defaults, as `build` reads them."""
    values = {field.name: (getattr(instance, field.name), field.default) for field in dataclasses.fields(instance)}
    return {name: write_value(value) for name, (value, default) in values.items() if value != default}


def write_value(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    # A plus sign separates strategies, so an exponent goes without one.
    return repr(value).removesuffix(".0").replace("e+", "e") if isinstance(value, float) else str(value)


def _read_field(field: dataclasses.Field, text: str) -> Any:
    limits = field.metadata
    kind = limits.get("kind", type(field.default))
    if kind is bool:
        if text.lower() not in _TRUTH:
            raise InputError(f"{field.name} must be true or false, not {quote(text)}.")
        return _TRUTH[text.lower()]
    if kind in (int, float):
        return read_number(field.name, text, kind, limits.get("low", -math.inf), limits.get("high", math.inf))
    if limits.get("choices") and text not in limits["choices"]:
        raise unknown(field.name, text, limits["choices"])
    return text
