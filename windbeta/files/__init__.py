"""Tables as people save them, and output that is written whole or not at all."""

from windbeta.files.documents import read_document
from windbeta.files.paths import PathLike, existing_file, expand_patterns
from windbeta.files.settings import Settings, read_settings
from windbeta.files.storage import (
    atomic_folder,
    atomic_path,
    file_hash,
    read_netcdf,
    write_csv,
    write_netcdf,
    write_text,
    write_workbook,
)
from windbeta.files.table import Table, read_table
from windbeta.files.text import read_text
from windbeta.files.units import blank_sentinels, convert, is_unit

__all__ = [
    "PathLike",
    "Settings",
    "Table",
    "atomic_folder",
    "atomic_path",
    "blank_sentinels",
    "convert",
    "existing_file",
    "expand_patterns",
    "file_hash",
    "is_unit",
    "read_document",
    "read_netcdf",
    "read_settings",
    "read_table",
    "read_text",
    "write_csv",
    "write_netcdf",
    "write_text",
    "write_workbook",
]
