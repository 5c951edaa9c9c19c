import threading

import pytest

from windbeta import kernels


def inverse(number, threads):
    threads.append(threading.get_ident())
    found = yield lambda: 1 / number
    threads.append(threading.get_ident())
    return found


@pytest.fixture(params=[1, 3], autouse=True)
def cores(request, monkeypatch):
    monkeypatch.setattr(kernels, "core_count", lambda: request.param)


def test_jobs_keep_their_order_and_only_their_kernels_leave_this_thread():
    threads = []
    found = kernels.run_jobs([inverse(n, threads) for n in range(1, 20)])
    assert found == [1 / n for n in range(1, 20)]
    assert set(threads) == {threading.get_ident()}


def test_a_kernels_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        kernels.run_jobs([inverse(n, []) for n in range(-10, 10)])
