"""A turbine's three kinds of model of ln DEL, and the transformed inputs that they all take."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from windbeta.errors import InputError, choose
from windbeta.surrogates.domain import Domain
from windbeta.surrogates.expansion import MAX_DEGREE, Expansion, ExpansionFitter
from windbeta.surrogates.likelihood import fit_process
from windbeta.surrogates.orthogonal import uniform_recurrence
from windbeta.surrogates.points import merge_rows
from windbeta.surrogates.process import Process
from windbeta.surrogates.surface import Surface, fit_surface, speed_bins

Model = Process | Expansion | Surface

METHODS: dict[str, type[Model]] = {
    "kriging": Process,
    "pce": Expansion,
    "response_surface": Surface,
}
BIN_WIDTH = 1.0  # m/s
MAX_COVARIANCE_ROWS = 10_000


def check_covariance_size(rows: int) -> None:
    """Refuse a covariance matrix that would fill the memory."""
    if rows > MAX_COVARIANCE_ROWS:
        raise InputError(
            f"A covariance between {rows:,} rows was asked for, and the limit is "
            f"{MAX_COVARIANCE_ROWS:,}. Use fewer rows."
        )


def features(domain: Domain, values: NDArray) -> NDArray:
    """The varied inputs, with speed, turbulence intensity and density as logarithms.

    Loads go nearly as powers of those three, so ln DEL is close to a plane in their logarithms.
    `values` is shaped (row, input), in the order of `domain.inputs`.
    """
    columns = dict(zip(domain.inputs, values.T, strict=True))
    columns["turbulence"] = columns["turbulence"] / columns["wind_speed"]
    for name in ("wind_speed", "turbulence", "air_density"):
        columns[name] = np.log(columns[name])
    return np.array([columns[name] for name in domain.varied]).T


def model_fitter(method: str, inputs: NDArray) -> Callable[[NDArray], Model]:
    """A function from one column's ln DELs at these `features` to its model."""
    points = merge_rows(inputs)
    if choose("method", method, METHODS) == "kriging":
        # The second scale takes the peaks near rated speed, which one smooth kernel flattens.
        return lambda y: fit_process(points, y, kernel="matern52", degree=1, scales=2, noise=True)
    if method == "pce":
        recurrences = [uniform_recurrence(low, high, MAX_DEGREE) for low, high in points.span.T]
        fitter = ExpansionFitter(inputs, points, np.array(recurrences))
        return lambda y: fitter.fit(y, range(1, MAX_DEGREE + 1), with_errors=True)
    bins = speed_bins(points, np.exp(inputs[:, 0]), BIN_WIDTH)
    return lambda y: fit_surface(points, y, bins)


def log_power_mean(model: Model, inputs: NDArray, m: float) -> NDArray:
    """ln of the m-th power mean over seeds.

    A fit to ln DEL gives the geometric mean. With lognormal scatter s, the power mean is
    exp(m s² / 2) times that.
    """
    return model.predict(inputs) + m * model.scatter(inputs) ** 2 / 2
