"""Time stamps in the ways that loggers and spreadsheets spell them.

Stamps of one shape (the same text, but for the digits) keep their fields in the same places. So
each shape is matched once, and its digits are then read for all rows together.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windbeta.errors import InputError

_MONTHS = (
    "jan ene gen", "feb fév fev", "mar mär mrz mrt", "apr avr abr", "may mai maj mei mag",
    "jun juin giu", "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott out", "nov",
    "dec dez déc dic des",
)  # fmt: skip
_CLOCK = (
    r"(?:[t_, -]+(?P<hour>00?)[:.h](?P<minute>00?)(?:[:.](?P<second>00?)(?:[.,](?P<part>0+))?)?)?"
)
_ZONE = (
    r" *(?P<half>[ap])?(?(half)\.?m\.?) *(?P<utc>z|utc|gmt)? *"
    r"(?:(?P<sign>[+-])(?P<zone_hour>00?):?(?P<zone_minute>00)?)?"
)
_NAME = r"(?P<name>[^\W\d_]{3,9})\.?"
_SHAPES = [
    re.compile(r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?" + date + _ZONE)
    for date in (
        r"(?P<year>0000)[-/.年] ?(?P<month>00?)[-/.月] ?(?P<day>00?)[日.]?" + _CLOCK,
        r"(?P<first>00?)(?P<mark>[-/.])(?P<next>00?)[-/.](?P<year>0000|00)" + _CLOCK,
        rf"(?P<day>00?)\.?[-/ ]?{_NAME}[-/, ]*(?P<year>0000|00)" + _CLOCK,
        rf"{_NAME}[-/ ](?P<day>00?)[-/, ]+(?P<year>0000|00)" + _CLOCK,
        rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)" + _CLOCK,
        r"(?P<year>0000)-?(?P<month>00)-?(?P<day>00)"
        r"(?:[t_ ]?(?P<hour>00)(?::?(?P<minute>00)(?::?(?P<second>00)(?:\.(?P<part>0+))?)?)?)?",
    )
]
_FIELDS = ("year", "month", "day", "first", "next", "hour", "minute", "second")
_SECOND = 10**9

Fields = dict[str, NDArray[np.int64]]
Place = Callable[[int], str]


def _match(shape: str) -> re.Match[str] | None:
    matches = (pattern.fullmatch(shape.lower()) for pattern in _SHAPES)
    return next((match for match in matches if match), None)


def looks_like_stamp(cell: str) -> bool:
    """Whether a cell has the shape of a date, or of a time of day."""
    shape = re.sub(r"\d", "0", cell.strip())
    return "0" in shape and bool(_match(shape) or re.fullmatch(r"00?:00[:.0]*( ?[AP]M)?", shape))


def parse_stamps(
    cells: Sequence[str], day_first: bool | None, place: Place
) -> tuple[NDArray[np.datetime64], list[str]]:
    """Text as times, in UTC if it has offsets, and notes on what was decided.

    `place(row)` names a cell in an error.
    """
    fields = _fields(cells, place)
    notes = []
    if fields["zoned"].any():
        if not fields["zoned"].all():
            row = int(np.argmin(fields["zoned"]))
            raise InputError(
                f"{place(row)}: {cells[row]!r} has no UTC offset, but other stamps have one. "
                "Give all of them an offset, or none."
            )
        notes += ["times were moved to UTC by their offsets"] if fields["offset"].any() else []
    open_order = fields["open"] > 0
    orders = [True, False] if day_first is None and open_order.any() else [bool(day_first)]
    readings = {}
    for order in orders:
        day, month = ("first", "next") if order else ("next", "first")
        readings[order] = _assemble(
            fields,
            np.where(open_order, fields[month], fields["month"]),
            np.where(open_order, fields[day], fields["day"]),
        )
    valid = {order: times for order, (times, good) in readings.items() if good.all()}
    if not valid:
        order = max(readings, key=lambda order: readings[order][1].sum())
        row = int(np.argmin(readings[order][1]))
        how = f" with the {'day' if order else 'month'} first" if open_order[row] else ""
        remedy = "Correct it" if day_first is None or not how else "Correct it, or day_first"
        raise InputError(f"{place(row)}: {cells[row]!r} is not a date and time{how}. {remedy}.")
    order = next(iter(valid))
    if len(valid) == 2 and not np.array_equal(valid[True], valid[False]):
        settled = _order_by_steps(valid[True], valid[False])
        if settled is None and not fields["dotted"][open_order].all():
            row = int(np.argmax(valid[True] != valid[False]))
            raise InputError(
                f"{place(row)}: no time stamp shows whether {cells[row]} is day-first or "
                "month-first. Set day_first, or write dates as 2021-04-03."
            )
        order = settled is not False
    if open_order.any():
        notes.append(f"dates were read {'day' if order else 'month'}-first")
    return valid[order].view("datetime64[ns]"), notes


def _order_by_steps(day_first: NDArray[np.int64], month_first: NDArray[np.int64]) -> bool | None:
    """Whether the record runs on through midnight when read day-first; None if nothing shows."""
    steps = [np.diff(np.unique(times)) for times in (day_first, month_first)]
    within_day = steps[0][steps[0] < 12 * 3600 * _SECOND]
    longest = 3 * np.median(within_day) if within_day.size else 3600 * _SECOND
    unbroken = [int((step <= min(longest, 12 * 3600 * _SECOND)).sum()) for step in steps]
    return None if unbroken[0] == unbroken[1] else unbroken[0] > unbroken[1]


def _fields(cells: Sequence[str], place: Place) -> Fields:
    if max(map(len, cells)) > 60:
        raise _not_a_stamp(cells, next(i for i, c in enumerate(cells) if len(c) > 60), place)
    try:
        text = np.array(cells, dtype="S")
    except UnicodeEncodeError:
        text = np.array(cells, dtype="U")
    codes: NDArray = text.view(np.uint8 if text.dtype.kind == "S" else np.uint32).reshape(
        len(text), -1
    )
    shapes = np.where((codes >= 48) & (codes <= 57), 48, codes).view(text.dtype).ravel()
    groups: list[NDArray[np.intp] | slice] = [slice(None)]
    if (shapes != shapes[0]).any():
        labels = pd.factorize(shapes.astype(object))[0]
        groups = list(
            np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])
        )
    names = (*_FIELDS, "part", "offset", "zoned", "open", "dotted")
    fields = {name: np.zeros(len(text), dtype=np.int64) for name in names}
    for rows in groups:
        row = 0 if isinstance(rows, slice) else int(rows[0])
        match = _match(re.sub("[0-9]", "0", cells[row]))
        if match is None:
            raise _not_a_stamp(cells, row, place)
        for name, values in _read_shape(match, codes[rows]).items():
            fields[name][rows] = values
    return fields


def _not_a_stamp(cells: Sequence[str], row: int, place: Place) -> InputError:
    return InputError(
        f"{place(row)}: {cells[row][:60]!r} is not a date and time. Write it as 2021-04-03 14:10."
    )


def _read_shape(match: re.Match[str], codes: NDArray) -> dict[str, NDArray[np.int64] | int]:
    found = {name: text for name, text in match.groupdict().items() if text}

    def digits(name: str) -> NDArray[np.int64]:
        value = np.zeros(len(codes), dtype=np.int64)
        for j in range(*match.span(name))[:9]:
            value = value * 10 + (codes[:, j] - 48)
        return value

    fields: dict[str, NDArray[np.int64] | int] = {n: digits(n) for n in _FIELDS if n in found}
    if len(found["year"]) == 2:
        fields["year"] = (digits("year") + 30) % 100 + 1970
    if "name" in found:
        starts = [found["name"].startswith(tuple(names.split())) for names in _MONTHS]
        fields["month"] = starts.index(True) + 1 if any(starts) else 0
    if "part" in found:
        fields["part"] = digits("part") * 10 ** max(9 - len(found["part"]), 0)
    if "half" in found:
        fields["hour"] = digits("hour") % 12 + 12 * (found["half"] == "p")
    if "sign" in found:
        minutes = 60 * digits("zone_hour") + digits("zone_minute")
        fields["offset"] = minutes if found["sign"] == "+" else -minutes
    fields["zoned"] = int("sign" in found or "utc" in found)
    fields["open"] = int("first" in found)
    fields["dotted"] = int(found.get("mark") == ".")
    return fields


def _assemble(
    fields: Fields, month: NDArray[np.int64], day: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Nanoseconds since 1970, and which of them are real dates."""
    year, hour, minute, second = (fields[name] for name in ("year", "hour", "minute", "second"))
    starts = np.arange("1800-01", "2200-02", dtype="datetime64[M]").astype("datetime64[D]")
    months = np.clip((year - 1800) * 12 + month - 1, 0, len(starts) - 2)
    days = starts.astype(np.int64)[months] + day - 1
    clock = hour * 3600 + minute * 60 + second
    good = (year >= 1800) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    good &= (days < starts.astype(np.int64)[months + 1]) & (minute < 60) & (second <= 60)
    good &= clock <= 86400  # Loggers write midnight as 24:00.
    return (days * 86400 + clock - 60 * fields["offset"]) * _SECOND + fields["part"], good


def stamps_from_numbers(
    values: NDArray[np.float64], place: Place
) -> tuple[NDArray[np.datetime64], list[str]]:
    """Numbers as times: digits such as 202104031410, spreadsheet days, or Unix time."""
    low, high = values.min(), values.max()
    # Ten digits from 2033 on would be Unix time as well.
    is_spelled = any(1900 <= low / 10**n < 2100 for n in (4, 8, 10)) or 1950e6 <= low < 2033e6
    if is_spelled and (values % 1 == 0).all():
        return parse_stamps(values.astype(np.int64).astype(str).tolist(), None, place)
    if low >= 25569 and high < 73051:  # 1970 to 2100
        seconds = (values - 25569) * 86400
        # A spreadsheet keeps few decimals, which leaves 00:10 as 00:09:59.9.
        for step, slack in ((60, 0.5), (1, 0.01), (0.001, 1)):
            ticks = np.round(seconds / step)
            is_near = np.abs(seconds - ticks * step).max() <= slack
            if is_near and len(np.unique(ticks)) == len(np.unique(values)):
                break
        times = ticks.astype(np.int64) * round(step * _SECOND)
        return times.view("datetime64[ns]"), ["times were read as spreadsheet day numbers"]
    for per_second in (1, 10**3, 10**6, 10**9):
        if low >= 5e8 * per_second and high < 4.2e9 * per_second:
            times = np.round(values * (1e6 / per_second)).astype(np.int64) * 1000
            return times.view("datetime64[ns]"), ["times were read as Unix time, in UTC"]
    row = int(np.argmax(np.abs(values - np.median(values)))) if np.median(values) >= 25569 else 0
    raise _not_a_stamp([f"{values[row]:.12g}"] * (row + 1), row, place)
