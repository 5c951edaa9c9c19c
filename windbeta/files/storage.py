"""Writers of text, tables and workbooks, and netCDF files that carry their format version."""

import hashlib
import io
import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from windbeta import __version__
from windbeta.errors import InputError
from windbeta.files.paths import PathLike, existing_file, legible
from windbeta.files.staging import atomic_folder as atomic_folder  # Scripts import it from here.
from windbeta.files.staging import atomic_path

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

FORMAT_VERSION = 1
LATER_VERSIONS = {"turbine": 4}  # Each kind counts alone, so that older releases can read the rest.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def file_hash(path: PathLike) -> str:
    """The SHA-256 of a file, in hexadecimal."""
    with existing_file(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_text(text: str, path: PathLike, *, own: bool = False) -> None:
    """Write UTF-8 text. `own` is as in `atomic_path`."""
    with atomic_path(path, own=own) as temporary:
        temporary.write_text(legible(text), encoding="utf-8", newline="\n")


def write_csv(
    frame: "pd.DataFrame", path: PathLike, float_format: str | None = None, *, own: bool = False
) -> None:
    """Write a table without its index. `own` is as in `atomic_path`.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    frame = frame.rename(columns=_as_text)
    for column in frame.select_dtypes(exclude=["number", "bool", "datetime"]):
        frame[column] = frame[column].astype(object).map(_as_text)
    text = frame.to_csv(index=False, lineterminator="\n", float_format=float_format)
    # Excel reads UTF-8 only behind a byte-order mark.
    write_text(text if text.isascii() else "\ufeff" + text, path, own=own)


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
        value = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", legible(value))
        if not font and not value.startswith(("=", "#")):  # Neither a formula nor an error code.
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type = "s"
        if font:
            text.font = font
        return text

    book, bold = Workbook(write_only=True), Font(bold=True)
    for name, frame in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        rows = frame.to_numpy(dtype=object)
        for i, column in enumerate(frame.columns, start=1):
            texts = [value for value in rows[:200, i - 1] if isinstance(value, str)]
            width = max(10, *map(len, [str(column), *texts]))
            sheet.column_dimensions[get_column_letter(i)].width = min(width + 2, 100)
        sheet.append([cell(sheet, str(column), bold) for column in frame.columns])
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
    save_workbook(book, path)


def save_workbook(book: Any, path: PathLike) -> None:
    """Write an openpyxl workbook."""
    # In memory first: a disk that fills under openpyxl leaves it half closed, with tracebacks.
    content = io.BytesIO()
    book.save(content)
    with atomic_path(path) as temporary:
        temporary.write_bytes(content.getbuffer())


def write_netcdf(
    dataset: "xr.Dataset",
    path: PathLike,
    kind: str,
    groups: Mapping[str, "xr.Dataset"] | None = None,
    *,
    own: bool = False,
) -> None:
    """Write a Dataset, marked with its `kind` (such as "climate") and the format version.

    Further Datasets go into `groups` of the same file. `own` is as in `atomic_path`.
    """
    from windbeta.files.netcdf import netcdf_bytes

    version = LATER_VERSIONS.get(kind, FORMAT_VERSION)
    marked = dataset.assign_attrs(
        windbeta_kind=kind, format_version=version, windbeta_version=__version__
    )
    # In memory first: a disk that fills under HDF5 crashes the whole process.
    content = netcdf_bytes(marked, groups or {})
    with atomic_path(path, own=own) as temporary:
        temporary.write_bytes(content)


def read_netcdf(path: PathLike, kind: str) -> "xr.Dataset":
    """Read a whole file that `write_netcdf` wrote with this `kind`.

    Returns
    -------
    The Dataset, held in memory.
    """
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
