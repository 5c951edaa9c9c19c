"""`windbeta campaign`: plan, run and collect the simulations for a turbine model."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windbeta.cli import console
from windbeta.cli.lifetime import named_climate
from windbeta.errors import InputError, warn

if TYPE_CHECKING:
    import pandas as pd

FAILURES_SHOWN = 10

app = typer.Typer(
    help="Simulate a turbine with your own OpenFAST and TurbSim.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
File = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="The campaign file (TOML).")]
Workers = Annotated[int | None, typer.Option(help="One per core by default.")]
Scheduler = Annotated[str | None, typer.Option(help="The address of a Dask scheduler to run on.")]


@app.command()
def plan(
    campaign: File,
    points: Annotated[
        Path | None, typer.Option(help="Add this table's points, in place of the design's.")
    ] = None,
    infill: Annotated[
        int | None,
        typer.Option(metavar="N", help="Add the N points that best pin down the lifetime loads."),
    ] = None,
    turbine: Annotated[
        str | None, typer.Option(help="For --infill: a turbine file, nrel5mw or iea34.")
    ] = None,
    climate: Annotated[
        list[str] | None,
        typer.Option(
            help="For --infill: a design class, or a file from windbeta climate; repeat for more. "
            "Ratios are taken to the first. IIB by default."
        ),
    ] = None,
    component: Annotated[
        list[str] | None, typer.Option(help="For --infill: in place of the default components.")
    ] = None,
    spacing: Annotated[
        float | None,
        typer.Option(help="For --infill: also count wakes from this many rotor diameters away."),
    ] = None,
) -> None:
    """Add runs to the plan: the design, a table of points, or those that help most."""
    from windbeta.surrogates.campaign import campaign_status, plan_campaign, plan_infill

    if infill is None:
        if turbine or climate or component or spacing is not None:
            raise InputError("Those options say where runs help most. Add --infill N.")
        added = plan_campaign(campaign, points)
    else:
        if points is not None or turbine is None:
            raise InputError("--infill needs --turbine, the model so far, and takes no --points.")
        model = _turbine(turbine)
        climates = [named_climate(name, model.hub_height) for name in climate or ["IIB"]]
        added = plan_infill(
            campaign, model, infill, climates, components=component or None, spacing=spacing
        )
        _show_uncertainty(added.attrs["uncertainty"])
    console.out.print(f"Added {len(added)} runs.")
    _show_status(campaign_status(campaign))


@app.command()
def run(
    campaign: File,
    workers: Workers = None,
    scheduler: Scheduler = None,
    limit: Annotated[int | None, typer.Option(help="Stop after this many runs.")] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Also repeat the runs that failed.")
    ] = False,
) -> None:
    """Make the runs that have not ended. It can be stopped and started again at any time."""
    from windbeta.surrogates.campaign import run_campaign

    with console.progress_bar() as progress:
        runs = run_campaign(
            campaign,
            workers=workers,
            scheduler=scheduler,
            limit=limit,
            retry_failed=retry_failed,
            progress=progress,
        )
    _show_status(runs)
    if failed := int((runs["status"] == "failed").sum()):
        warn(f"{failed} of {len(runs)} runs failed. Mend the cause, then run with --retry-failed.")


@app.command()
def status(
    campaign: File,
    out: Annotated[
        Path | None, typer.Option(help="A CSV file for every run's status, cause and time.")
    ] = None,
) -> None:
    """Show how many runs have ended, and why any failed."""
    from windbeta.files import write_csv
    from windbeta.surrogates.campaign import campaign_status

    runs = campaign_status(campaign)
    if out is not None:
        _check_target(out, campaign)
        write_csv(runs, out)
    _show_status(runs)


@app.command()
def collect(
    campaign: File,
    out: Annotated[Path, typer.Option(help="The CSV file to write, for windbeta train.")],
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Make a table of damage-equivalent loads from the finished runs."""
    from windbeta.files import write_csv
    from windbeta.surrogates.campaign import collect_campaign

    _check_target(out, campaign)
    with console.progress_bar() as progress:
        table = collect_campaign(campaign, workers=workers, scheduler=scheduler, progress=progress)
    write_csv(table, out, "%.8g")
    _show_failures(table.attrs["failures"])
    total = len(table) + len(table.attrs["failures"]) + table.attrs["pending"]
    console.out.print(f"Collected {len(table)} of {total} runs. Wrote {out}")


def _check_target(out: Path, campaign: Path) -> None:
    from windbeta.surrogates.campaign.settings import read_campaign

    if out.suffix.lower() != ".csv":
        raise InputError(f"--out is {out}. Name a file that ends in .csv.")
    # This command does not read the templates, but the campaign's runs do.
    read = read_campaign(campaign)
    templates = read.locate(read.settings.solver.templates)
    if out.expanduser().resolve().is_relative_to(templates.resolve()):
        raise InputError(f"{out} is among the campaign's templates. Name another file.")


def _turbine(name: str) -> Any:
    from windbeta.surrogates import read_turbine, reference_turbine
    from windbeta.surrogates.turbine.reference import REFERENCE_TURBINES

    return reference_turbine(name) if name in REFERENCE_TURBINES else read_turbine(name)


def _show_uncertainty(rows: list[dict[str, Any]]) -> None:
    import pandas as pd

    table = pd.DataFrame(rows).groupby(["component", "quantity"], sort=False)[["before", "after"]]
    console.out.print("The model's largest standard error, before and after the planned runs:")
    console.out.print(
        table.max().reset_index().to_string(index=False, float_format="{:.2%}".format)
    )


def _show_status(runs: "pd.DataFrame") -> None:
    ended_badly = runs[runs["cause"] != ""]
    _show_failures(dict(zip(ended_badly["run"], ended_badly["cause"], strict=True)))
    counts = runs["status"].value_counts()
    line = f"{len(runs)} runs: " + ", ".join(f"{n} {name}" for name, n in counts.items()) + "."
    if "done" in counts:
        line += f" One takes {runs.loc[runs['status'] == 'done', 'seconds'].median():.3g} s."
    console.out.print(line)


def _show_failures(causes: dict[str, str]) -> None:
    for name, cause in list(causes.items())[:FAILURES_SHOWN]:
        console.out.print(f"{name}: {cause}")
    if len(causes) > FAILURES_SHOWN:
        more = len(causes) - FAILURES_SHOWN
        console.out.print(f"And {more} more: windbeta campaign status --out FILE lists them.")
