import numpy as np
from scipy.stats import norm, qmc

from windbeta.reliability.decisions import futures


def test_the_futures_are_scipys_sequences_and_are_drawn_once(monkeypatch, tmp_path):
    monkeypatch.setenv("WINDBETA_CACHE", str(tmp_path))
    random = np.random.default_rng(3)
    expected = norm.ppf([qmc.Sobol(7, rng=random).random(16) for _ in range(2)])
    np.testing.assert_allclose(futures.future_scores(2, 16, 3), expected)
    assert not np.allclose(futures.future_scores(2, 16, 4), expected)
    monkeypatch.setattr(futures, "unit_sequence", None)
    np.testing.assert_allclose(futures.future_scores(2, 16, 3), expected)
