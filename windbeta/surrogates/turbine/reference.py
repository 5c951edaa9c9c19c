"""The reference turbines that come with windbeta. `python -m windbeta.surrogates` refits them."""

from functools import cache
from pathlib import Path

from windbeta.errors import choose
from windbeta.surrogates.turbine.model import Turbine, read_turbine

REFERENCE_TURBINES = ("nrel5mw", "iea34")
DATA_FOLDER = Path(__file__).parent / "data"
# The hashes of earlier releases' tables: a saved copy of their model is a reference turbine too.
_EARLIER_TABLES = (
    "f633b194c84a86ab34ce7de6cecfb88023c6e3d8084f5aa1cf2562ff1b27635c",
    "ceeed5b2d3a90e9417497a59d99a17b8519a3c0abff3fb484d9fc573711c62d6",
)


def reference_folder(name: str = "nrel5mw") -> Path:
    """The folder with a reference turbine's DEL table, tower spectra, thrust curve and model."""
    return DATA_FOLDER / choose("The turbine", name, REFERENCE_TURBINES)


def reference_turbine(name: str = "nrel5mw") -> Turbine:
    """A fitted model that comes with windbeta: "nrel5mw" (NREL 5 MW) or "iea34" (IEA 3.4 MW).

    Returns
    -------
    A `Turbine`, fitted to our own OpenFAST runs.

    Examples
    --------
    >>> turbine = wb.reference_turbine("nrel5mw")
    >>> turbine.rotor_diameter, turbine.default_components
    (126.0, ('tower', 'drivetrain', 'blades'))
    """
    return _read(reference_folder(name) / "turbine.nc")


def is_reference(turbine: Turbine) -> bool:
    """Whether a model is one that comes with windbeta, and not just named like one."""
    if turbine.name not in REFERENCE_TURBINES:
        return False
    shipped = reference_turbine(turbine.name).sources["dels.csv"]
    return turbine.sources.get("dels.csv") in (shipped, *_EARLIER_TABLES)


_read = cache(read_turbine)
