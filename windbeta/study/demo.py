"""The example study that ships with windbeta."""

from pathlib import Path

from windbeta.files import PathLike, atomic_folder

DEMO_FOLDER = Path(__file__).parent / "example"


def write_demo(folder: PathLike) -> tuple[Path, list[str]]:
    """Write the example's files, and give the study's path and the names of those kept.

    A file that is there already is kept, since its user may have edited it.
    """
    folder = Path(folder).expanduser()
    kept = []
    with atomic_folder(folder) as staging:
        for file in sorted(DEMO_FOLDER.iterdir()):
            if not (folder / file.name).exists():
                (staging / file.name).write_bytes(file.read_bytes())
            elif (folder / file.name).read_bytes() != file.read_bytes():
                kept.append(file.name)
    return folder / "study.toml", kept
