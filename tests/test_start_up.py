import os
import subprocess
import sys

import pytest

HEAVY = {"numpy", "scipy", "pandas", "xarray", "numba", "sklearn", "matplotlib", "pydantic"}
INSTALLED = "from windbeta.kernels import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"


def python(code, **options):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


@pytest.mark.parametrize(
    "code", ["import windbeta", "from windbeta.cli.app import run; assert run(['--help']) == 0"]
)
def test_no_heavy_library_loads_before_it_is_needed(code):
    assert not HEAVY & set(python(f"{code}; import sys; print(*sys.modules)").split())


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_kernel_runs_where_the_disk_is_too_full_to_cache_it(tmp_path):
    (tmp_path / "installed.py").write_text(INSTALLED)
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    assert python(f"from installed import twice; {limit}; print(twice(2))", cwd=tmp_path) == "4\n"


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_kernel_cache_is_made_again(tmp_path, suffix):
    (tmp_path / "installed.py").write_text(INSTALLED)
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}}
    code = "from installed import twice; print(twice(2), len(twice.stats.cache_hits))"
    python(code, **options)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert [python(code, **options).split() for _ in range(2)] == [["4", "0"], ["4", "1"]]


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_kernels_are_cached_where_the_install_is_read_only(tmp_path, home_is_writable):
    # A file in a folder's place stops even an administrator from writing there.
    (tmp_path / "__pycache__").touch()
    (tmp_path / "temporary").mkdir()
    (tmp_path / "home").mkdir() if home_is_writable else (tmp_path / "home").touch()
    (tmp_path / "installed.py").write_text(INSTALLED)
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    environment["TMPDIR"] = str(tmp_path / "temporary")
    code = "from installed import twice; print(twice(2), len(twice.stats.cache_hits))"
    runs = [python(code, cwd=tmp_path, env=environment).split() for _ in range(2)]
    assert runs == [["4", "0"], ["4", "1"]]


def test_the_program_imports_dask_only_for_a_scheduler():
    pytest.importorskip("distributed")
    code = """
import sys
from windbeta import tasks
tasks.hide_dask()
import xarray
xarray.DataArray([1.0]).to_dataset(name="a").to_netcdf(engine="h5netcdf")
print("dask.base" in sys.modules)
try:
    list(tasks.run_tasks(abs, [1], scheduler="no://address"))
except ValueError as error:
    print(error)
"""
    assert python(code).startswith("False\nNo Dask scheduler answers")
