"""The pages' HTML. Everything put into a template is escaped, so users' text stays text."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from explorer.engine.graphs import qubit_name
from explorer.scene.text.narration import operator

_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader(sorted(Path(__file__).parents[1].glob("*/templates"))),
    autoescape=True,
    auto_reload=False,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_ENVIRONMENT.globals.update(operator=operator, qubit_name=qubit_name, zip=zip)


def render(template: str, **values: Any) -> Markup:
    return Markup(_ENVIRONMENT.get_template(f"{template}.html").render(values))


@cache
def macro(name: str, template: str = "frame") -> Any:
    return getattr(_ENVIRONMENT.get_template(f"{template}.html").module, name)
