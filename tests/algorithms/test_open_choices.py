"""The parameters that give the other reading of a paper."""

import numpy as np
import pytest

import hfsbench
from hfsbench_algorithms.particle_swarm import ParticleSwarm

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_without_a_clamp_a_velocity_passes_the_range_of_a_key():
    x, v, r = np.array([0.5]), np.array([-4.0]), np.ones((2, 1))
    swarm = ParticleSwarm(w=2, c1=1, c2=1, max_velocity=None)
    assert swarm.velocity(x, v, x, np.array([1.0]), r).tolist() == [2 * -4 + 0.5]


def test_without_a_clamp_the_papers_run_of_tpso_does_not_overflow():
    """1.8 to the power of 1,208 is past the largest float."""
    swarm = hfsbench.algorithm("tpso", population=4, max_velocity=None)
    assert hfsbench.solve("j10c5a2", algo=swarm, budget={"iterations": 2000}).iterations == 2000
