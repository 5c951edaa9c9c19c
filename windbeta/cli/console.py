"""The terminal: results on standard output; progress, warnings and errors on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console

from windbeta.tasks import Progress

# Without markup, a turbine named "[red]" is printed as it is.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A `progress` argument that draws bars on a terminal, and a line per tenth in a log."""
    from rich import progress as bars

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
    )
    tasks: dict[str, bars.TaskID] = {}
    tenths: dict[str, int] = {}

    def draw(stage: str, done: int, total: int) -> None:
        if stage not in tasks:
            tasks[stage] = display.add_task(stage)
        display.update(tasks[stage], completed=done, total=total)

    def log(stage: str, done: int, total: int) -> None:
        tenth = 10 * done // total if total >= 20 else 0
        if tenths.get(stage) != tenth:
            tenths[stage] = tenth
            err.print(f"{stage}: {done}/{total}" if total >= 20 else stage)

    if not err.is_terminal:
        yield log
        return
    with bars.Progress(*columns, console=err, redirect_stdout=False) as display:
        yield draw
