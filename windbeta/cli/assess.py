"""`windbeta assess`: a study file to a verdict per turbine, result files and a report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windbeta.cli.console import out, progress_bar

if TYPE_CHECKING:
    from windbeta.study.assess import StudyResults


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML study file.")],
    folder: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="For the results; `results` beside the study."),
    ] = None,
) -> None:
    """Say whether each turbine stays within its class, and how reliable it is."""
    from windbeta.study.assess import run_study

    with progress_bar() as progress:
        found = run_study(study, progress)
        progress("Writing the report", 0, 1)
        from windbeta.report.suitability import write_outputs

        files = write_outputs(found.results, folder or study.parent / "results", found.analyses)
        progress("Writing the report", 1, 1)
    _show(found)
    out.print(f"\nWritten to {files[0].parent}: {', '.join(file.name for file in files)}")


def _show(found: "StudyResults") -> None:
    from windbeta.reliability import rank_layouts
    from windbeta.report.tables import index_text, verdict_sentences, verdicts

    indices = {"load_index": index_text, "beta_index": index_text}
    if "layout" in found.results.dims:
        ranking = rank_layouts(found.results).reset_index()
        formats = indices | {"margin": "{:.1%}".format, "gross_energy": "{:,.0f} MWh".format}
        out.print(ranking.to_string(index=False, formatters=formats))  # type: ignore[arg-type]
        out.print(f"\nThe best layout, {ranking['layout'].iloc[0]}:")
    table = verdicts(found.results)
    width = max(7, table["turbine"].str.len().max())
    part = max(9, table["governing_component"].str.len().max())
    out.print(
        f"{'Turbine':{width}}  Load index  Beta index  {'Governing':{part}}  Verdict", style="bold"
    )
    for row in table.to_dict("records"):
        out.print(
            f"{row['turbine']:{width}}  {index_text(row['load_index']):>10}  "
            f"{index_text(row['beta_index']):>10}  {row['governing_component']:{part}}  "
            + ("suitable" if row["suitable"] else "NOT SUITABLE"),
            style=None if row["suitable"] else "red",
        )
    out.print("\n" + "\n".join(verdict_sentences(found.results)))
    if "measurement" in found.analyses:
        best = found.analyses["measurement"].isel(option=-1)
        if best["cost"] > 0 or best["net_present_value"] > 0:
            out.print(
                f"The measurement most worth its cost: {best['measurements'].item()} "
                f"(net present value {best['net_present_value'].item():,.0f})."
            )
