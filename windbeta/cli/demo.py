"""`windbeta demo`: an example study to edit, and its assessment."""

from pathlib import Path
from typing import Annotated

import typer

from windbeta.cli import assess
from windbeta.cli.console import err, out


def command(
    folder: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="For the study and its results.")
    ] = Path("windbeta-demo"),
) -> None:
    """Write an example study to edit, and assess it."""
    from windbeta.study.demo import write_demo

    study, kept = write_demo(folder)
    if kept:
        err.print(f"Kept your own {', '.join(kept)} in {folder}. Remove them to start afresh.")
    assess.command(study, folder)
    out.print(f'Edit {study}, then run: windbeta assess "{study}" --out "{folder}"')
