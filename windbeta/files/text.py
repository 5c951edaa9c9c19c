"""Text in whichever encoding it was saved."""

import codecs

from windbeta.files.paths import PathLike, existing_file


def read_text(path: PathLike) -> str:
    """A file's text, with plain line ends."""
    data = existing_file(path).read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
