from pathlib import Path
from typing import Literal

import pytest

from windbeta.errors import InputError
from windbeta.files import Settings, read_document, read_settings


class Site(Settings):
    file: Path | None = None
    level: Literal["low", "medium"] = "low"
    density: float | None = None


class Study(Settings):
    site: Site


@pytest.fixture
def saved(tmp_path):
    def save(name, text, encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return save


def test_yaml_keeps_names_as_text_and_reads_exponents(saved):
    path = saved("a.yaml", "names: [007, NO, 2020-01-01]\nx: [1e3, 650., .5, 2]\n", "utf-16")
    assert read_document(path) == {"names": ["007", "NO", "2020-01-01"], "x": [1000, 650, 0.5, 2]}


def test_includes_are_followed_and_listed(saved):
    inner, included = saved("b.json", '{"x": 1}'), []
    assert read_document(saved("a.yaml", "b: !include b.json"), included) == {"b": {"x": 1}}
    assert included == [inner]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{\n"x": 1,\n}', "line 3"),
        ("a.json", '{"x": 1, "x": 2}', "'x' stands twice"),
        ("a.json", "[" * 100_000, "nested too deeply"),
        ("a.yaml", "x: 1\nx: 2", "'x' stands twice"),
        ("a.yaml", "x:\n\t- 1", "line 2"),
        ("a.yaml", "x: !include a.yaml", "in a circle"),
        ("a.yaml", "x: !!python/name:os.getcwd", "not valid YAML"),
        ("a.yaml", " ", "is empty"),
    ],
    ids=range(8),
)
def test_faulty_documents_are_refused(saved, name, text, message):
    with pytest.raises(InputError, match=message):
        read_document(saved(name, text))


def test_settings_copied_from_a_web_page_are_read(saved):
    path = saved("s.toml", '```toml\n[site]\nlevel\u00a0= "Medium"\ndensity = 1.2\n```', "cp1252")
    assert read_settings(path, Study).site == Site(level="medium", density=1.2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("density = true", "density is true. Give a number"),
        ('file = "data\\new.csv"', "Write paths with /"),
        ("densty = 1.2", "Did you mean 'density'"),
        ("density = 1,2", "decimals with a point"),
    ],
)
def test_faulty_settings_name_the_remedy(saved, line, message):
    with pytest.raises(InputError, match=message):
        read_settings(saved("s.toml", f"[site]\n{line}\n"), Study)
