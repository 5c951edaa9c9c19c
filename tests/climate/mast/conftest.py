import itertools

import pandas as pd
import pytest

from windbeta.climate import synthetic_mast


@pytest.fixture(autouse=True)
def _quiet(recwarn):
    """Short records warn of their seasons. A test that expects a warning asks for it."""


@pytest.fixture(scope="session")
def _logged(tmp_path_factory):
    path = tmp_path_factory.mktemp("mast") / "mast.csv"
    synthetic_mast(days=14, path=path)
    return pd.read_csv(path, parse_dates=["Timestamp"])


@pytest.fixture
def frame(_logged):
    """Two synthetic weeks: Timestamp, Spd80m, Spd80mStd, ... Dir80m, T2m, P2m."""
    return _logged.copy()


@pytest.fixture
def save(tmp_path):
    """Write a frame or text to a new file, and give its path."""
    numbers = itertools.count()

    def write(content, suffix=".csv", **options):
        path = tmp_path / f"mast{next(numbers)}{suffix}"
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            content.to_csv(path, index=False, **options)
        return path

    return write


@pytest.fixture(scope="session")
def year():
    return synthetic_mast(days=365)


@pytest.fixture(scope="session")
def counted():
    """What the steps whose names hold `words` removed ("records") or changed ("values")."""

    def count(data, words, what="records"):
        return sum(entry[what] for entry in data.account if words in entry["step"])

    return count
