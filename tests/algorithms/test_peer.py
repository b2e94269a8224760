"""The plain decoder that mealpy drives in the benchmarks solves the same problem as ours."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import hfsbench

pytestmark = pytest.mark.slow


def test_the_peer_prices_keys_as_we_do_ties_and_edges_included():
    peer = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "mealpy_peer.py"))
    instance = hfsbench.load(peer["INSTANCE"])
    keys = np.random.default_rng(0).uniform(-0.2, 1.2, (500, 50)).clip(0, 1).tolist()
    theirs = list(map(peer["PlainShop"].of(instance).total_cost, keys))
    assert theirs == pytest.approx(peer["our_prices"](instance, keys), rel=1e-12)
