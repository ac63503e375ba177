"""Filling the templates. Every value is escaped, and no control character gets through."""

import jinja2

from tagger.version import VERSION
from tagger.views.terminal import visible

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("tagger.views"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    finalize=lambda value: visible(value) if type(value) is str else value,  # not Markup
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters["commas"] = "{:,}".format


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(version=VERSION, **values)
