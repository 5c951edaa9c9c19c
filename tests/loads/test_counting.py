import json
import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import rainflow
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from windbeta import InputError
from windbeta.loads import (
    Cycles,
    combine_loads,
    count_cycles,
    counting,
    damage_equivalent_load,
    equivalent,
    turning_points,
)

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
ASTM_COUNTS = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
ASTM_DEL = 9.587411

# Few levels and long holds make ties, and plateaus that cross the kernel's words of 64 samples.
held_levels = st.lists(st.tuples(st.integers(-4, 4), st.sampled_from([1, 1, 1, 2, 3, 63, 64, 130])))
signals = st.one_of(
    held_levels.map(lambda pairs: [float(level) for level, hold in pairs for _ in range(hold)]),
    st.lists(st.integers(-3, 3).map(float), min_size=100, max_size=300),
    st.lists(st.integers(-(2**20), 2**20).map(lambda n: n / 64), max_size=200),
)


def by_range(cycles):
    counts = Counter()
    for size, count in zip(cycles.range, cycles.count, strict=True):
        counts[size] += count
    return counts


def peer_cycles(signal):
    """(range, mean, count, start, end) from the rainflow package, less its ranges of zero."""
    return [cycle for cycle in rainflow.extract_cycles(np.asarray(signal).tolist()) if cycle[0]]


def peer_load(signal, m):
    return sum(count * size**m for size, _, count, *_ in peer_cycles(signal)) ** (1 / m)


def by_range_and_mean(rows):
    counts = Counter()
    for size, mean, count, *_ in rows:
        counts[size, mean] += count
    return counts


def repeated(signal):
    """One period of the repeating signal, from its highest peak to the same."""
    top = int(np.argmax(signal))
    return [*signal[top:], *signal[: top + 1]]


@pytest.mark.parametrize(
    ("signal", "expected"),
    [
        (ASTM, ASTM_COUNTS),
        ([0, 7, 7, 0, 0, 7, 7, 0], {7: 2}),
        (np.array(ASTM, np.int32) * 300_000, {k * 300_000: n for k, n in ASTM_COUNTS.items()}),
        (np.array([-32768, 32767], np.int16), {65535: 0.5}),
        (np.array([200, 3, 200], np.uint8), {197: 1}),
        ([], {}),
        ([3], {}),
        ([3, 3, 3], {}),
        ([0, 2], {2: 0.5}),
        ([0, 5000, 0, 1, 0], {5000: 1, 1: 1}),
    ],
)
def test_cycles_and_loads_match_astm_e1049_and_counts_by_hand(signal, expected):
    assert by_range(count_cycles(signal)) == expected
    load = sum(n * float(size) ** 4 for size, n in expected.items()) ** 0.25
    assert damage_equivalent_load(signal, m=4, n_eq=1) == pytest.approx(load, rel=1e-14)


def read_only_strided():
    view = np.repeat(np.array(ASTM, float), 3)[::3]
    view.flags.writeable = False
    return view


@pytest.mark.parametrize(
    "signal",
    [
        ASTM,
        tuple(ASTM),
        pd.Series(ASTM, index=np.arange(9) / 10 + 5),
        pd.Series(ASTM, dtype="Int64"),
        xr.DataArray(ASTM, dims="time"),
        read_only_strided(),
        np.array(ASTM[::-1], np.float32)[::-1],
        np.array(ASTM, ">f8"),
        np.ma.array(ASTM),
    ],
)
def test_every_container_gives_the_astm_result(signal):
    assert by_range(count_cycles(signal)) == ASTM_COUNTS
    load = damage_equivalent_load(signal, m=4, n_eq=1)
    assert isinstance(load, float)
    assert load == pytest.approx(ASTM_DEL, abs=1e-6)


@given(signals)
def test_cycles_equal_the_rainflow_package(signal):
    ours = count_cycles(signal)
    rows = zip(ours.range, ours.mean, ours.count, strict=True)
    assert by_range_and_mean(rows) == by_range_and_mean(peer_cycles(signal))
    assert np.array_equal(
        abs(np.array(signal)[ours.start] - np.array(signal)[ours.end]), ours.range
    )
    loads = damage_equivalent_load(signal, [1, 3.5, 10], 1)
    assert loads == pytest.approx([peer_load(signal, m) for m in (1, 3.5, 10)], rel=1e-12)


@given(signals.filter(len))
def test_closed_residue_equals_the_rainflow_package_from_peak_to_peak(signal):
    ours = count_cycles(signal, residue="closed")
    rows = zip(ours.range, ours.mean, ours.count, strict=True)
    assert by_range_and_mean(rows) == by_range_and_mean(peer_cycles(repeated(signal)))
    assert set(ours.count) <= {1}
    load = damage_equivalent_load(signal, 2, 1, residue="closed")
    assert load == pytest.approx(peer_load(repeated(signal), 2), rel=1e-12)


def test_positions_equal_the_rainflow_package_over_several_pieces(monkeypatch):
    monkeypatch.setattr(counting, "PIECE", 30_000)
    signal = np.random.default_rng(1).normal(size=70_000).cumsum()
    ours = count_cycles(signal).to_frame().itertuples(index=False, name=None)
    assert sorted(ours) == sorted(peer_cycles(signal))


def long_signals():
    rng, n = np.random.default_rng(2), np.arange(40_000)
    return {
        "noise": rng.normal(size=n.size),
        "coarse": rng.integers(3, size=n.size),
        "plateaus longer than a block": np.repeat(rng.normal(size=8), 9000),
        "constant amplitude": n % 2,
        "growing, so all is residue": (-1) ** n * n,
        "dying, then one large swing": np.append((-1) ** n * n[::-1], [1e5, -1e5]),
        "beating": np.sin(n * 1.1) + np.sin(n * 1.13),
    }


@pytest.mark.parametrize("name", long_signals())
def test_long_signals_equal_the_rainflow_package_in_every_layout(name):
    signal = long_signals()[name].astype(np.float32).astype(float)
    half, closed = peer_load(signal, 3), peer_load(repeated(signal), 3)
    for view in (signal, signal.astype(np.float32), np.repeat(signal, 2)[::2]):
        assert damage_equivalent_load(view, 3, 1) == pytest.approx(half, rel=1e-11)
        assert damage_equivalent_load(view, 3, 1, residue="closed") == pytest.approx(closed, 1e-11)
        assert count_cycles(view).damage_equivalent_load(3, 1) == pytest.approx(half, rel=1e-11)


def test_turning_points_equal_the_rainflow_package():
    signal = np.append(-1, np.random.default_rng(3).integers(3, size=50_000).repeat(3))
    assert turning_points(signal).tolist() == [i for i, _ in rainflow.reversals(signal.tolist())]
    assert turning_points(np.arange(70_000)).tolist() == [0, 69_999]


@given(signals, st.sampled_from([1.5, 2, 4]))
def test_gate_equals_counting_after_a_hysteresis_filter(signal, gate):
    kept, low, high = [], min(signal[:1], default=0), max(signal[:1], default=0)
    for value in signal:
        if not kept:
            low, high = min(low, value), max(high, value)
            kept = [low + high - value, value] if high - low >= gate else []
        elif (value - kept[-1]) * (kept[-1] - kept[-2]) > 0:
            kept[-1] = value
        elif abs(value - kept[-1]) >= gate:
            kept.append(value)
    assert by_range(count_cycles(signal, gate=gate)) == by_range(count_cycles(kept))
    assert damage_equivalent_load(signal, 1, 1, gate=gate) == pytest.approx(peer_load(kept, 1))


def test_a_gap_is_an_error_that_gives_its_index_unless_it_is_skipped():
    for signal in ([0, 5, np.nan, 0], np.ma.array([0, 5, 99, 0], mask=[0, 0, 1, 0])):
        with pytest.raises(InputError, match="index 2"):
            count_cycles(signal)
        with pytest.raises(InputError, match="index 2"):
            damage_equivalent_load(signal, 4, 1)
        assert by_range(count_cycles(signal, gaps="skip")) == {5: 1}
        assert count_cycles(signal, gaps="skip").end.tolist() == [1, 3]
        assert damage_equivalent_load(signal, 4, 1, gaps="skip") == 5


@pytest.mark.parametrize("index", [0, 1, 17, 33, 49, 64, 65, 8192, 65_536, 69_999])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_no_bad_sample_slips_through_a_vector(index, bad):
    signal = np.sin(np.arange(70_000.0))
    signal[index] = bad
    with pytest.raises(InputError, match=rf"index {index}\."):
        count_cycles(signal)
    with pytest.raises(InputError, match=rf"Signal 1 .* index {index}\."):
        damage_equivalent_load(np.array([np.zeros(70_000), signal], np.float32), 4, 1)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("workers", [2, 5])
def test_one_signal_on_threads_equals_the_rainflow_package(monkeypatch, dtype, workers):
    monkeypatch.setattr(equivalent, "SAMPLES_PER_THREAD", 100)
    walk = np.random.default_rng(workers).integers(-3, 4, 3001).cumsum().astype(dtype)
    for signal in (walk, np.r_[walk[:900], np.full(2000, walk[899]), walk[900:]]):
        found = damage_equivalent_load(signal, [3, 10], 1, workers=workers)
        assert found == pytest.approx([peer_load(signal, 3), peer_load(signal, 10)], rel=1e-12)
        closed = damage_equivalent_load(signal, 4, 1, residue="closed", workers=workers)
        assert closed == pytest.approx(count_cycles(signal, "closed").damage_equivalent_load(4, 1))
    assert damage_equivalent_load(np.ones(999), 4, 1, workers=workers) == 0
    walk[2500] = np.nan
    with pytest.raises(InputError, match="index 2500"):
        damage_equivalent_load(walk, 4, 1, workers=workers)


def test_a_negative_zero_closes_a_cycle_as_zero_does():
    for signal in ([-5, 0.0, -2, -0.0, -1], [5, -0.0, 2, 0.0, 1]):
        cycles = count_cycles(signal)
        assert (cycles.start[0], cycles.end[0], cycles.count[0]) == (1, 2, 1)


def test_a_batch_on_threads_gives_each_row_and_exponent(monkeypatch):
    monkeypatch.setattr(equivalent, "SAMPLES_PER_THREAD", 100)
    batch = np.random.default_rng(4).normal(size=(7, 300))
    expected = np.array([[peer_load(row, m) for m in (3, 10)] for row in batch])
    assert damage_equivalent_load(batch, [3, 10], 1, workers=3) == pytest.approx(expected)
    assert damage_equivalent_load(batch.T.copy(), 3, 1, axis=0) == pytest.approx(expected[:, 0])
    labelled = xr.DataArray(batch.T, dims=("time", "channel"))
    assert damage_equivalent_load(labelled, 3, 1) == pytest.approx(expected[:, 0])
    assert damage_equivalent_load(batch.reshape(7, 1, 300), [3, 10], 1).shape == (7, 1, 2)
    batch[5, 9] = np.nan
    with pytest.raises(InputError, match=r"Signal 5 .* index 9"):
        damage_equivalent_load(batch, 3, 1, workers=3)


@pytest.mark.parametrize("scale", [1e-60, 1e60])
@pytest.mark.parametrize("m", [12, 31, 40])
def test_high_powers_neither_overflow_nor_vanish(scale, m):
    load = damage_equivalent_load(np.multiply(ASTM, scale), m, 1)
    assert load / scale == pytest.approx(peer_load(ASTM, m), rel=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: damage_equivalent_load(ASTM, 0, 1), "m is 0"),
        (lambda: damage_equivalent_load(ASTM, [], 1), "one exponent"),
        (lambda: damage_equivalent_load(ASTM, 4, np.nan), "n_eq is nan"),
        (lambda: damage_equivalent_load(ASTM, 4, 1, residue="close"), "Did you mean 'closed'"),
        (lambda: damage_equivalent_load(ASTM, 4, 1, gate=-1), "gate"),
        (lambda: damage_equivalent_load(ASTM, 4, 1, axis=1), "axis"),
        (lambda: damage_equivalent_load(3.0, 4, 1), "single number"),
        (lambda: damage_equivalent_load(np.c_[ASTM], 4, 1), "axis=0"),
        (lambda: damage_equivalent_load(pd.DataFrame(np.eye(9, 4)), 4, 1), "axis=0"),
        (lambda: damage_equivalent_load([np.nan] * 3, 4, 1, gaps="skip"), "all gaps"),
        (lambda: count_cycles([np.nan] * 3, gaps="skip"), "all gaps"),
        (lambda: count_cycles([0, np.nan, np.inf], gaps="skip"), "infinite at index 2"),
        (lambda: count_cycles([[1, 2], [3]]), "equal length"),
        (lambda: count_cycles(["1", "2"]), "real numbers"),
        (lambda: count_cycles([1j, 2]), "real numbers"),
        (lambda: count_cycles(np.eye(3)), "one row"),
        (lambda: count_cycles(ASTM).histogram([0, 5]), "no cycle is lost"),
        (lambda: count_cycles(ASTM).histogram(0), "bins"),
        (lambda: combine_loads([1, 2], 4, [1]), "one each"),
        (lambda: combine_loads([1, -2], 4), "index 1"),
        (lambda: combine_loads([], 4), "no DELs"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_any_number_of_bins_keeps_every_cycle():
    cycles = count_cycles(np.multiply(ASTM, 0.1))
    for n in range(1, 101):
        histogram = cycles.histogram(n)
        assert (histogram.size, histogram.sum()) == (n, 4)
    assert count_cycles([]).histogram(3).values.tolist() == [0, 0, 0]
    assert count_cycles([1, 3, 1]).matrix(2, 5).sum() == 1


def test_range_mean_matrix_of_the_astm_example():
    matrix = count_cycles(ASTM).matrix([0, 5, 9], [-1, 0, 1])
    assert matrix.dims == ("range", "mean")
    assert matrix.values.tolist() == [[1, 1], [0, 2]]
    assert by_range(Cycles.concatenate([count_cycles(ASTM)] * 2))[4] == 3


def test_weighted_loads_match_the_closed_form():
    assert combine_loads([1, 2], 4, [0.75, 0.25]) == pytest.approx(1.476296, abs=1e-6)
    assert combine_loads([[1, 0], [2, 0]], 2, axis=0) == pytest.approx([2.5**0.5, 0])


@pytest.mark.parametrize(
    ("loads", "m", "total"),
    [
        ([17.85, 3.03, 2.76, 1.68, 5.90], 3, 18.11),
        ([11.58, 2.57, 2.49, 1.68, 5.94], 3, 12.17),
        ([14.80, 6.05, 6.10, 6.64, 11.14], 5, 15.55),
    ],
)
def test_load_cases_combine_as_in_marsh_table_6_7(loads, m, total):
    assert combine_loads(loads, m, np.ones(5)) == pytest.approx(total, abs=0.01)


def test_a_plain_processor_agrees_and_its_second_process_compiles_nothing(tmp_path):
    code = """
import numpy as np
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    from windbeta.loads import count_cycles, damage_equivalent_load
    signal = np.random.default_rng(5).integers(9, size=20_000).astype(np.float32)
    ends = int(count_cycles(signal).end.sum())
    print([damage_equivalent_load(signal, 3, 1), len(compiled.buffer), ends])
"""
    environment = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        json.loads(subprocess.check_output([sys.executable, "-c", code], env=environment))
        for _ in range(2)
    )
    expected = peer_load(np.random.default_rng(5).integers(9, size=20_000), 3)
    assert first[0] == second[0] == pytest.approx(expected, rel=1e-12)
    assert first[1] > 0 == second[1]
    assert first[2] == count_cycles(np.random.default_rng(5).integers(9, size=20_000)).end.sum()
