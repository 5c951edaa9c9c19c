import pandas as pd
import pytest

from windbeta.errors import InputError
from windbeta.files import read_table


@pytest.fixture
def times(tmp_path):
    def read(*stamps, **options):
        text = "time;v\n" + "".join(f"{stamp};1\n" for stamp in stamps)
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "t.csv").times("time", **options)

    return read


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%MZ", "%Y/%m/%d %H:%M", "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M", "%d-%b-%y %H:%M", "%B %d, %Y %H:%M", "%Y%m%d%H%M",
        "%Y%m%d_%H%M%S", "%a, %d %b %Y %H:%M:%S GMT", "%Y-%m-%d %H:%M:%S.%f", "%d.%m.%y %H:%M",
    ],
)  # fmt: skip
def test_spellings_agree_with_the_stamps_that_were_formatted(times, spelling):
    expected = pd.date_range("2020-02-27", periods=40, freq="130min")
    assert list(times(*expected.strftime(spelling))) == list(expected)


@pytest.mark.parametrize(
    ("stamp", "expected"),
    [
        ("2021-12-31 24:00", "2022-01-01"),
        ("1/31/2021 9:05", "2021-01-31 09:05"),
        ("3. März 2021 09:05", "2021-03-03 09:05"),
        ("2021年3月4日 09:05", "2021-03-04 09:05"),
        ("03.04.2021", "2021-04-03"),
        ("2021-03-04 09:05:00,05", "2021-03-04 09:05:00.05"),
        ("44197,00694", "2021-01-01 00:10"),
        ("1609459800", "2021-01-01 00:10"),
        ("1609459800050", "2021-01-01 00:10:00.05"),
    ],
)
def test_other_spellings(times, stamp, expected):
    assert times(stamp)[0] == pd.Timestamp(expected)


def test_mixed_offsets_become_utc(times):
    found = times("2014-03-30T01:50:00+01:00", "2014-03-30T03:00+0200", "2014-03-29 19:40-05:30")
    assert list(found) == list(pd.date_range("2014-03-30 00:50", periods=3, freq="10min"))


def test_ten_minute_order_settles_day_or_month_first(times):
    assert times("03/04/2021 23:40", "03/04/2021 23:50", "04/04/2021 00:00")[0].month == 4
    assert times("04/03/2021 23:40", "04/03/2021 23:50", "04/04/2021 00:00")[0].month == 4


def test_dates_that_nothing_settles_are_asked_about(times):
    stamps = ["03/04/2021 10:00", "03/04/2021 10:10", "04/04/2021 10:00"]
    with pytest.raises(InputError, match=r"day-first or month-first\. Set day_first"):
        times(*stamps)
    assert [times(*stamps, day_first=first)[0].month for first in (True, False)] == [4, 3]


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        (["2021-02-28", "2021-02-29"], "line 3, column time: '2021-02-29' is not a date"),
        (["13/01/2021", "14/01/2021", "01/15/2021"], "line 4.*with the day first"),
        (["2021-01-01 00:00Z", "2021-01-01 00:10"], "line 3.*no UTC offset"),
        (["2021-01-01", "", "2021-01-03"], "line 3: time has no time"),
        (["2021-01-01", "soon", "2021-01-03"], "line 3.*'soon'"),
        (["0", "0,05"], "is not a date"),
    ],
)
def test_bad_stamps_name_their_line(times, stamps, message):
    with pytest.raises(InputError, match=message):
        times(*stamps)


def test_an_empty_stamp_can_be_allowed(times):
    assert list(times("2021-01-01", "", allow_missing=True).isna()) == [False, True]


def test_date_and_clock_in_columns_of_their_own(tmp_path):
    (tmp_path / "t.csv").write_text("Date,Time,v\n31/01/2021,23:50,1\n", encoding="utf-8")
    found = read_table(tmp_path / "t.csv").times("date", clock="time")
    assert found[0] == pd.Timestamp("2021-01-31 23:50")
