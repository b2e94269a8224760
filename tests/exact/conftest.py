import pytest

from hfsbench_algorithms.cpsat import algorithm


@pytest.fixture
def unaided(monkeypatch):
    """Give the solver one random schedule and no quick bound, so that all is its own work."""

    def start(search):
        search.lower_bound = None
        search.evaluate_keys(search.rng.random((1, search.dimension)))

    monkeypatch.setattr(algorithm, "find_start", start)
