"""Self-contained HTML: templates that escape all text, and figures embedded as images."""

import base64
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from windbeta import __version__
from windbeta.report.images import png


def figure_html(
    draw: Callable[[Any], Any],
    caption: str,
    *,
    polar: bool = False,
    size: tuple[float, float] = (6.0, 3.8),
    wide: bool = False,
) -> Markup:
    """A `<figure>` of what `draw(axes)` draws."""
    image = base64.b64encode(png(draw, size, polar)).decode()
    return Markup(
        '<figure class="{}"><img alt="{}" src="data:image/png;base64,{}">'
        "<figcaption>{}</figcaption></figure>"
    ).format("wide" if wide else "", caption, image, caption)


def format_number(value: float, spec: str = ".3f") -> str:
    """The template filter `number`: a dash for what is undefined, and ∞ for what has no end."""
    value = float(value)
    if math.isnan(value):
        return "–"
    return format(value, spec) if math.isfinite(value) else ("∞" if value > 0 else "−∞")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("windbeta.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # A template is filled once, so only compiling it takes time.
    )
    environment.filters["number"] = format_number
    return environment


def render(template: str, *, title: str, **content: Any) -> str:
    """Fill a template of `report/templates` that extends `base.html`."""
    return _environment().get_template(template).render(title=title, version=__version__, **content)
