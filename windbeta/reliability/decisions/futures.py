"""The quasi-random outcomes over which a measurement's worth is averaged."""

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.special import ndtri

from windbeta.reliability.integration.table_cache import cached_arrays
from windbeta.reliability.uncertainty.parameters import PARAMETERS
from windbeta.sequences import unit_sequence


def future_scores(replicates: int, count: int, seed: int) -> NDArray:
    """Independent Sobol sequences as standard normal scores: (replicate, future, parameter).

    They are kept on disk, since importing SciPy's generator takes as long as the analysis.
    """

    def draw() -> dict[str, NDArray]:
        random = np.random.default_rng(int(seed))
        points = [unit_sequence(count, len(PARAMETERS), random) for _ in range(replicates)]
        return {"points": np.array(points)}

    key = "futures", replicates, count, len(PARAMETERS), seed, np.__version__, scipy.__version__
    return ndtri(cached_arrays(repr(key).encode(), draw, always=True)["points"])
