"""The CPU time of an algorithm's child processes counts in its budget and its record."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

import hfsbench

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="ended children are not counted"),
]

BURN = "import time\nend = time.process_time() + 0.1\nwhile time.process_time() < end: pass"


def solve_with(step):
    """Take steps of 0.1 s under a budget of 0.25 s. Uncounted, there would be 12."""

    class Delegates:
        def solve(self, search):
            while search.running and search.evaluations < 12:
                search.evaluate_keys(search.rng.random((1, search.dimension)))
                step()

    return hfsbench.solve("j10c5a2", algo=Delegates, budget={"seconds": 0.25})


def test_a_program_that_is_run_and_waited_for():
    result = solve_with(lambda: subprocess.run([sys.executable, "-S", "-c", BURN], check=True))
    assert result.evaluations <= 3
    assert result.cpu_time >= 0.25


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "forkserver"])
def test_a_pool_that_is_kept_for_a_second_run(method):
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        first, second = (solve_with(lambda: pool.submit(exec, BURN, {}).result()) for _ in "12")
    assert first.evaluations <= 3
    assert second.evaluations in (2, 3)  # the first run's time is not charged again
    assert second.cpu_time >= 0.25


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_process_that_was_there_before_the_run_is_not_charged():
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        pool.submit(int).result()
        assert solve_with(lambda: pool.submit(exec, BURN, {}).result()).evaluations == 12
