"""Column names: their units, and matching them however they are spelled."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from windbeta.errors import InputError
from windbeta.files.units import is_unit

_BRACKETED = re.compile(r"(.+?)[\s_]*(?:\[([^\[\]]*)\]|\(([^()]*)\))")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_,]+|\s/\s)((?:deg_)?[^\s_,]+)")
_AFTER_STATISTIC = re.compile(r"_(avg|sd|min|max|gust|sum|gustdir)$", re.IGNORECASE)
# These are more often a boom's bearing, a gauge's letter or a statistic than a unit.
_DOUBTFUL = {"n", "s", "w", "c", "f", "k", "h", "1", "-", "min", "strain", "ratio", "fraction"}


def split_unit(column: str) -> tuple[str, str]:
    """A name such as `Speed [m/s]` or `x_m` as its stem and its unit, which may be empty."""
    if match := _BRACKETED.fullmatch(column):
        stem, square, curved = match.groups()
        if square is not None and not re.fullmatch(r"[\d.]+\s*m|\d\d+", square):
            return stem, square.strip()
        if curved is not None and is_unit(curved) and not curved.isdigit():
            return stem, curved.strip()
    elif (match := _SUFFIXED.fullmatch(column)) and is_unit(match[2]):
        stem, unit = match.groups()
        is_height = unit in ("m", "ft") and stem[-1].isdigit()
        if _AFTER_STATISTIC.search(stem) or not (is_height or unit.casefold() in _DOUBTFUL):
            return stem, unit
    return column, ""


def name_key(name: str) -> str:
    """What is left of a name when case, spaces and joining marks are ignored."""
    return re.sub(r"[\s_\-]|\.(?!\d)", "", unicodedata.normalize("NFKC", name).casefold())


def find_column(columns: Mapping[str, str], names: Iterable[str], source: str) -> str | None:
    """The column for the first of `names` that has one. `columns` gives each one's heading."""
    for name in map(str, names):
        key = name_key(name)
        found = (
            [column for column, heading in columns.items() if heading == name]
            or [column for column in columns if column == name]
            or [column for column, heading in columns.items() if name_key(heading) == key]
            or [c for c, heading in columns.items() if name_key(split_unit(heading)[0]) == key]
        )
        if len(found) > 1:
            raise InputError(
                f"{source}: the columns {' and '.join(map(repr, found))} could each be {name!r}. "
                "Rename or delete all but one."
            )
        if found:
            return found[0]
    return None


def distinct_names(headings: Iterable[str]) -> dict[str, str]:
    """A name of its own for each heading: the second `x` becomes `x (2)`."""
    names: dict[str, str] = {}
    for heading in headings:
        name, copy = heading, 1
        while name in names:
            copy += 1
            name = f"{heading} ({copy})"
        names[name] = heading
    return names
