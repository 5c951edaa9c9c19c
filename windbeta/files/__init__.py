"""Tables as people save them, and output that is written whole or not at all."""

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
from windbeta.files.text import read_text

__all__ = [
    "PathLike",
    "Settings",
    "atomic_folder",
    "atomic_path",
    "existing_file",
    "expand_patterns",
    "file_hash",
    "read_netcdf",
    "read_settings",
    "read_text",
    "write_csv",
    "write_netcdf",
    "write_text",
    "write_workbook",
]
