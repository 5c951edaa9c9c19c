"""Arrays that are slow to compute, kept on disk for the next process.

The cache only ever saves time. A file that is damaged is computed again, and a folder that cannot
be written is left alone.
"""

import hashlib
import io
import os
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

MAX_FILES = 60  # of about 5 MB each
QUICK = 0.2  # Seconds. What takes less is not worth a file.
_SUFFIX = ".table"
_DIGEST_BYTES = 32


def cache_folder() -> Path:
    """`WINDBETA_CACHE`, or else the folder windbeta in the user's cache."""
    if chosen := os.environ.get("WINDBETA_CACHE"):
        return Path(chosen)
    usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(usual) if usual else Path.home() / ".cache") / "windbeta"


def cached_arrays(
    key: bytes, compute: Callable[[], dict[str, NDArray]], always: bool = False
) -> dict[str, NDArray]:
    """What `compute` gives, from the file of this `key` if there is a sound one.

    With `always`, a file is written even if this call was quick.
    """
    try:
        path = cache_folder() / (hashlib.sha256(key).hexdigest() + _SUFFIX)
    except RuntimeError:  # There is no home folder.
        return compute()
    with suppress(OSError, ValueError):
        return _read(path)
    start = time.process_time()
    arrays = compute()
    if always or time.process_time() - start >= QUICK:
        with suppress(OSError):
            _write(arrays, path)
    return arrays


def _digest(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _read(path: Path) -> dict[str, NDArray]:
    stored = path.read_bytes()
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    if digest != _digest(path, content):
        raise ValueError("The file is damaged.")
    with suppress(OSError):
        path.touch()  # The files that were used last are the ones to keep.
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        return dict(archive)


def _write(arrays: dict[str, NDArray], path: Path) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(secrets.token_hex(32) + _SUFFIX)
    try:
        partial.write_bytes(_digest(path, buffer.getvalue()) + buffer.getvalue())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    ours = path.parent.glob("?" * 64 + _SUFFIX)
    for old in sorted(ours, key=lambda file: -file.stat().st_mtime)[MAX_FILES:]:
        old.unlink()
