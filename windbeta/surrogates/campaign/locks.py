"""Locks that end with the process that holds them, on every operating system."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from windbeta.errors import InputError


@contextmanager
def try_lock(path: Path, wait: float = 0.0) -> Iterator[bool]:
    """Hold the lock at `path` for the block, and say whether it was free within `wait` seconds.

    SQLite is the standard library's one portable way to a file lock. The system releases it when
    its holder is killed, so there are no stale locks to guess about.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        try:
            database = stack.enter_context(closing(sqlite3.connect(path, timeout=wait)))
            database.execute("PRAGMA journal_mode=OFF")
            # Of two that ask at once for IMMEDIATE one wins; for EXCLUSIVE both may lose.
            database.execute("BEGIN IMMEDIATE")
            is_held = True
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise InputError(
                    f"{path} cannot be locked ({error}). Keep the campaign's folder on a drive "
                    "that you can write to and that supports file locks."
                ) from None
            is_held = False
        yield is_held
