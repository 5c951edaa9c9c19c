"""The `windbeta` program: its commands, and how it ends."""

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from windbeta import __version__
from windbeta.cli import assess, campaign, climate, dels, demo, monitor, train
from windbeta.cli.console import err, out
from windbeta.errors import InputError, WindbetaWarning
from windbeta.files.guard import guarding_inputs
from windbeta.files.paths import legible
from windbeta.tasks import hide_dask

BAD_INPUT = 2
OBJECTS_BETWEEN_COLLECTIONS = 700_000

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("demo")(demo.command)
app.command("assess")(assess.command)
app.command("dels")(dels.command)
app.command("monitor")(monitor.command)
app.add_typer(campaign.app, name="campaign")
app.command("train")(train.command)
app.command("climate")(climate.command)


def _show_version(asked: bool) -> None:
    if asked:
        out.print(f"windbeta {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Fatigue reliability of wind turbines. Start with: windbeta demo"""


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0 when the job ran, 2 for bad input."""
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            err.print(legible(f"Warning: {message}"), style="yellow")

    with warnings.catch_warnings(), guarding_inputs():
        warnings.simplefilter("always", WindbetaWarning)
        warnings.showwarning = show
        try:
            app(args=arguments, prog_name="windbeta", windows_expand_args=False)
        except (InputError, OSError) as error:
            err.print(legible(f"Error: {error}"), style="red")
            return BAD_INPUT
        except MemoryError:
            err.print("Error: The memory ran out. Use less input at a time.", style="red")
            return BAD_INPUT
        except SystemExit as end:
            return int(end.code or 0)
    return 0


def _report_unraisable(fault: Any) -> None:
    # After a full disk has been reported, openpyxl fails on it again for each open file.
    if not isinstance(fault.exc_value, OSError):
        sys.__unraisablehook__(fault)


def _tune_process() -> None:
    """Settings of the whole process, which the program may make and the library may not."""
    # Most of what a command allocates is libraries, which stay. Searching them for garbage every
    # 700 objects would take a tenth of a short command's time.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    hide_dask()
    # Only fitting has large matrices. Elsewhere BLAS's idle threads take the cores from our own.
    if not {"train", "campaign"} & set(sys.argv[1:2]):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    """The entry point."""
    for stream in (sys.stdout, sys.stderr):
        # Windows pipes use a code page that lacks letters such as σ.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    sys.unraisablehook = _report_unraisable
    _tune_process()
    status = run()
    gc.freeze()  # This spares the last search for garbage.
    sys.exit(status)
