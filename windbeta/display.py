"""The summaries that objects show of themselves in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def html_summary(
    title: str, facts: Mapping[str, str], table: "pd.DataFrame", warnings: Sequence[str] = ()
) -> str:
    """A title, a line of facts, a table and any warnings, with all text escaped."""
    line = " · ".join(f"{escape(name)} <b>{escape(value)}</b>" for name, value in facts.items())
    rows = table.to_html(
        index=False, border=0, max_rows=20, na_rep="", float_format="{:.7g}".format
    )
    notes = "".join(f"<p>Warning: {escape(text)}</p>" for text in warnings)
    return f"<div><p><b>{escape(title)}</b><br>{line}</p>{rows}{notes}</div>"
