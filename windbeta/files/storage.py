"""Output that appears whole or not at all, and netCDF files that carry their format version."""

import hashlib
import math
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windbeta import __version__
from windbeta.errors import InputError
from windbeta.files.paths import PathLike, existing_file

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

FORMAT_VERSION = 1
LATER_VERSIONS = {"turbine": 2}  # Each kind counts alone, so that older releases can read the rest.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_REMEDY = "Close any program that has it open, check the free space, or choose another place."


def file_hash(path: PathLike) -> str:
    """The SHA-256 of a file, in hexadecimal."""
    with existing_file(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """A temporary name to write to, which becomes `path` only if the block succeeds."""
    path = Path(path).expanduser()
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    with atomic_folder(path.parent) as staging:
        yield staging / path.name


@contextmanager
def atomic_folder(folder: PathLike) -> Iterator[Path]:
    """A folder to write files to, which move into `folder` together if the block succeeds.

    If one cannot be replaced, as when a spreadsheet holds it open, all keep their old content.
    """
    folder = Path(folder).expanduser()
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    staging = folder / f".windbeta-{secrets.token_hex(4)}"
    try:
        (staging / "new").mkdir(parents=True)
        yield staging / "new"
        _move_in(staging, folder)
        made = []
    except OSError as error:
        place = error.filename if error.filename and ".windbeta-" not in str(error.filename) else ""
        raise InputError(
            f"{place or folder} cannot be written ({error.strerror or error}). {_REMEDY}"
        ) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)
        for path in made:
            with suppress(OSError):
                path.rmdir()


def _move_in(staging: Path, folder: Path) -> None:
    files = sorted((staging / "new").iterdir())
    for file in files:
        if (folder / file.name).is_dir():
            raise InputError(f"{folder / file.name} is a folder. Move it, or choose another place.")
    moves: list[tuple[Path, Path]] = []
    try:
        # A single file is replaced in one step; of several, the old ones first go aside.
        for old in [folder / file.name for file in files if len(files) > 1]:
            if old.exists():
                moves.append((old, old.replace(staging / f"old-{old.name}")))
        for file in files:
            moves.append((file, file.replace(folder / file.name)))
    except BaseException:
        for source, target in reversed(moves):
            target.replace(source)
        raise


def write_text(text: str, path: PathLike) -> None:
    """Write UTF-8 text."""
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def write_csv(frame: "pd.DataFrame", path: PathLike, float_format: str | None = None) -> None:
    """Write a table without its index.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    frame = frame.rename(columns=_as_text)
    for column in frame.select_dtypes(exclude=["number", "bool", "datetime"]):
        frame[column] = frame[column].astype(object).map(_as_text)
    text = frame.to_csv(index=False, lineterminator="\n", float_format=float_format)
    # Excel reads UTF-8 only behind a byte-order mark.
    write_text(text if text.isascii() else "\ufeff" + text, path)


def _as_text(value: Any) -> Any:
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS)
    return "'" + value if is_formula else value


def write_workbook(sheets: Mapping[str, "pd.DataFrame"], path: PathLike) -> None:
    """Write tables, without their indices, as the sheets of a workbook. Text stays text."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, font: Any = None) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            value = None if math.isnan(value) else str(value)
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", value))
        text.data_type = "s"
        if font:
            text.font = font
        return text

    book = Workbook(write_only=True)
    for name, frame in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for i, column in enumerate(frame.columns, start=1):
            texts = [value for value in frame[column].head(200) if isinstance(value, str)]
            width = max(10, *map(len, [str(column), *texts]))
            sheet.column_dimensions[get_column_letter(i)].width = min(width + 2, 100)
        sheet.append([cell(sheet, str(column), Font(bold=True)) for column in frame.columns])
        for row in frame.astype(object).itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])
    with atomic_path(path) as temporary:
        book.save(temporary)


def write_netcdf(
    dataset: "xr.Dataset",
    path: PathLike,
    kind: str,
    groups: Mapping[str, "xr.Dataset"] | None = None,
) -> None:
    """Write a Dataset, marked with its `kind` (such as "climate") and the format version.

    Further Datasets go into `groups` of the same file.
    """
    version = LATER_VERSIONS.get(kind, FORMAT_VERSION)
    marked = dataset.assign_attrs(
        windbeta_kind=kind, format_version=version, windbeta_version=__version__
    )
    with atomic_path(path) as temporary:
        marked.to_netcdf(temporary, engine="h5netcdf")
        for name, group in (groups or {}).items():
            group.to_netcdf(temporary, mode="a", group=name, engine="h5netcdf")


def read_netcdf(path: PathLike, kind: str) -> "xr.Dataset":
    """Read a whole file that `write_netcdf` wrote with this `kind`."""
    import h5py
    import xarray as xr

    path, newest = existing_file(path), LATER_VERSIONS.get(kind, FORMAT_VERSION)
    try:
        h5py.File(path).close()  # It fails cleanly, where h5netcdf also prints a traceback.
        dataset = xr.load_dataset(path, engine="h5netcdf", decode_timedelta=False)
        found, version = dataset.attrs.get("windbeta_kind"), dataset.attrs.get("format_version")
        is_newer = version is not None and int(version) > newest
    except Exception as error:  # HDF5 reports damage through many kinds of exception.
        raise InputError(
            f"{path} is damaged, or is not a netCDF file ({error}). Copy or make it again."
        ) from None
    if found != kind or version is None:
        what = f"a windbeta {found} file" if found and found != kind else "not a windbeta file"
        raise InputError(f"{path} is {what}. Name a {kind} file that windbeta wrote.")
    if is_newer:
        raise InputError(
            f"{path} has format version {version}, and this windbeta reads up to "
            f"{newest}. Upgrade windbeta."
        )
    return dataset
