from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from windbeta import InputError, files

NAMES = pd.DataFrame({"name": ["=1+1", "<b>T1</b>", "Høvsøre"], "value": [-1.0, np.inf, np.nan]})


def test_a_failure_leaves_neither_file_nor_folder(tmp_path):
    with pytest.raises(ZeroDivisionError), files.atomic_folder(tmp_path / "a" / "b") as staging:
        (staging / "first.txt").write_text(str(1 / 1))
        (staging / "second.txt").write_text(str(1 / 0))
    assert list(tmp_path.iterdir()) == []


def test_a_locked_file_leaves_all_old_files_as_they_were(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / name).write_text("old")
    replace = Path.replace

    def locked(source, target):
        if tmp_path / "b" in (source, target):
            raise PermissionError(13, "Permission denied", str(tmp_path / "b"))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="has it open"), files.atomic_folder(tmp_path) as staging:
        for name in "ab":
            (staging / name).write_text("new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


def test_formulas_stay_text_in_csv_and_numbers_stay_numbers(tmp_path):
    files.write_csv(NAMES, tmp_path / "t.csv")
    lines = (tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines == ["name,value", "'=1+1,-1.0", "<b>T1</b>,inf", "Høvsøre,"]


def test_formulas_stay_text_in_a_workbook(tmp_path):
    files.write_workbook({"Names": NAMES}, tmp_path / "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx")["Names"]
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["B2"].value) == ("=1+1", "s", -1)


def test_a_netcdf_file_of_another_kind_a_later_version_or_cut_short_is_named(tmp_path):
    path = tmp_path / "t.nc"
    files.write_netcdf(xr.Dataset({"a": ("i", np.arange(99))}), path, "climate")
    dataset = files.read_netcdf(path, "climate")
    with pytest.raises(InputError, match="is a windbeta climate file"):
        files.read_netcdf(path, "turbine")
    dataset.assign_attrs(format_version=99).to_netcdf(path, engine="h5netcdf")
    with pytest.raises(InputError, match="Upgrade windbeta"):
        files.read_netcdf(path, "climate")
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        files.read_netcdf(path, "climate")


def test_patterns_expand_in_natural_order_under_any_folder(tmp_path):
    folder = tmp_path / "site [old]"
    folder.mkdir()
    for name in ("run10.csv", "run2.csv"):
        (folder / name).touch()
    found = files.expand_patterns(["run*.csv", "run2.csv"], folder)
    assert [path.name for path in found] == ["run2.csv", "run10.csv"]
    with pytest.raises(InputError, match=r"Did you mean 'run2\.csv'"):
        files.expand_patterns("rum2.csv", folder)
