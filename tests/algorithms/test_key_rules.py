"""Each update rule of the algorithms on keys, on a case worked by hand."""

import math

import numpy as np
import pytest
from numpy import array

from hfsbench_algorithms import bee_colony, crayfish, teaching_learning, whale
from hfsbench_algorithms.arithmetic import Arithmetic
from hfsbench_algorithms.particle_swarm import ParticleSwarm, TunedParticleSwarm
from hfsbench_algorithms.sine_cosine import SineCosine
from hfsbench_algorithms.swarms import Leader, keep_improved


def close(expected):
    return pytest.approx(array(expected), abs=1e-6)


def test_a_bee_changes_one_key_relative_to_another_source():
    sources = array([[0.2, 0.4], [0.6, 0.9], [0.5, 0.1]])
    draws = array(
        [
            [0.5, 0.0, 0.25],  # i 0, j 1, k 1, φ −0.5: 0.4 − 0.5 (0.4 − 0.9)
            [0.0, 0.0, 0.75],  # i 2, j 0, k 0, φ 0.5: 0.5 + 0.5 (0.5 − 0.2)
            [0.9, 0.9, 0.75],  # i 1, j 1, k 0, φ 0.5: 0.9 + 0.5 (0.9 − 0.4), clipped
        ]
    )
    tried = np.empty((3, 2))
    bee_colony.change_one_key(sources, array([0, 2, 1]), draws, tried)
    assert tried == close([[0.2, 0.65], [0.65, 0.1], [0.6, 1.0]])


def test_a_bee_keeps_the_better_source_and_counts_failures():
    sources, fitness, trials = array([[0.1], [0.2]]), array([5.0, 7.0]), array([3, 3])
    tried, found = array([[0.7], [0.8], [0.9]]), array([5.0, 6.0, 6.5])
    bee_colony.keep_better(sources, fitness, trials, array([0, 1, 1]), tried, found)
    assert (sources.tolist(), fitness.tolist()) == ([[0.1], [0.8]], [5, 6])
    assert trials.tolist() == [4, 1]


def test_onlookers_choose_in_proportion_to_the_nectar():
    fitness = array([-2.0, 0, np.inf, 3, np.inf])  # nectar 3, 1, 0, 0.25 and 0
    spins = array([0, 2.9, 3.1, 3.9, 4.1, 4.24]) / 4.25
    wheel, visited = np.empty(5), np.empty(6, np.int64)
    bee_colony.choose_sources(fitness, spins, wheel, visited)
    assert wheel.tolist() == [3, 4, 4, 4.25, 4.25]
    assert visited.tolist() == [0, 0, 1, 1, 3, 3]


def test_onlookers_choose_evenly_among_sources_without_nectar():
    visited = np.empty(2, np.int64)
    bee_colony.choose_sources(np.full(2, np.inf), array([0.1, 0.6]), np.empty(2), visited)
    assert visited.tolist() == [0, 1]


def test_a_particle_is_pulled_to_both_bests_and_clamped():
    swarm = ParticleSwarm(w=0.5, c1=1, c2=2, max_velocity=0.3)
    x, v = array([[0.5, 0.5, 0.9]]), array([[0.1, 0.2, 0.0]])
    own, best = array([[0.3, 0.7, 0.9]]), array([0.6, 0.9, 0.1])
    r = array([[[0.5, 0.5, 0.5]], [[0.75, 0.5, 0.5]]])
    # 0.05 − 0.1 + 0.15; 0.1 + 0.1 + 0.4; 0 + 0 − 0.8
    assert swarm.velocity(x, v, own, best, r) == close([[0.1, 0.3, -0.3]])


def test_the_tuned_swarm_has_the_best_row_of_the_l9():
    assert vars(TunedParticleSwarm()) == vars(ParticleSwarm(w=1.8, c1=1.2, c2=2.0))


def test_an_agent_follows_the_sine_or_the_cosine():
    # r₁ = 2 × 0.25. r₂ is 30°, then 180°; r₃ is 1.5, then 0.5.
    draws = array([[[1 / 12, 0.5]], [[0.75, 0.25]], [[0.4, 0.6]]])
    moved = SineCosine().oscillate(array([[0.2, 0.6]]), array([0.4, 0.8]), 0.75, draws)
    assert moved == close([[0.2 + 0.5 * 0.5 * 0.4, 0.6 - 0.5 * 0.2]])


def test_the_four_arithmetic_operators():
    # MOP = 1 − √0.04 = 0.8, and MOA = 0.2 + 0.04 × 0.7 = 0.228.
    draws = array([[[0.23, 0.23, 0.22, 0.22]], [[0.1, 0.9, 0.1, 0.9]]])
    moved = Arithmetic(alpha=2).perturb(np.full(4, 0.6), 0.04, draws)
    assert moved == close([[0.375, 0.24, 0.2, 1.0]])


def test_a_whale_encircles_searches_or_spirals():
    x, prey = array([[0.2], [0.9], [0.1]]), array([0.5])
    draws = array(
        [
            [0.625, 0.6, 0.1, 0, 0],  # A 0.5, C 1.2: 0.5 − 0.5 |0.6 − 0.2|
            [0.125, 0.25, 0.1, 0, 0],  # A −1.5, C 0.5, whale 0: 0.2 + 1.5 |0.1 − 0.9|
            [0, 0, 0.5, 0.25, 0],  # l −0.5: 0.4 exp(−1) cos(−π) + 0.5
        ]
    )
    assert whale.swim(x, prey, 2.0, 2.0, draws) == close([[0.3], [1.4], [0.5 - 0.4 / math.e]])


def test_a_searching_whale_takes_each_key_from_a_whale_of_its_own():
    x = array([[0.2, 0.4], [0.6, 0.8]])
    draws = array([[0.75, 0.5, 0, 0, 0.9, 0.1]] * 2)  # A 1, C 1; whale 1 and then whale 0
    moved = whale.swim(x, np.zeros(2), 2.0, 1.0, draws)
    assert moved == close([[0.6 - 0.4, 0.4 - 0], [0.6 - 0, 0.4 - 0.4]])


def test_the_teacher_shifts_the_class_from_its_mean():
    x, fitness = array([[0.2], [0.6]]), array([9.0, 4.0])
    taught = teaching_learning.teach(x, fitness, array([0.1, 0.9]), array([[0.5], [0.25]]))
    assert taught == close([[0.2 + 0.5 * (0.6 - 0.4)], [0.6 + 0.25 * (0.6 - 0.8)]])


def test_a_learner_goes_towards_a_better_one_and_away_from_a_worse():
    x, fitness = array([[0.2], [0.6], [0.7]]), array([9.0, 4.0, 5.0])
    draws = array([0.0, 0.9, 0.0])  # the partners are 1, 0 and 0
    learnt = teaching_learning.learn(x, fitness, draws, np.full((3, 1), 0.5))
    assert learnt == close([[0.4], [0.8], [0.95]])


def test_a_hot_crayfish_rests_or_competes():
    x, shade = array([[0.2, 0.4], [0.6, 0.9]]), array([0.4, 0.0])
    r = array([[0.5, 0.2], [0.1, 0.9]])  # for the second, the rivals are 0 and then 1
    moved = crayfish.shelter(x, shade, 0.5, array([[0.3], [0.7]]), r)
    assert moved == close([[0.2 + 0.75 * 0.2, 0.4 - 0.3 * 0.4], [0.6 - 0.2 + 0.4, 0.0]])


def test_a_foraging_crayfish_eats_or_shreds():
    p = 0.2 * 0.2419707 / 3  # the normal density one deviation of 3° from 25°
    x, size = array([[0.6], [0.3]]), array([[2.0], [2.5]])
    r = array([[[0.5], [0.5]], [[0.0], [0.25]]])  # for the second, cos π − sin (π ÷ 2) = −2
    moved = crayfish.Crayfish().forage(x, array([0.4]), size, 28.0, r)
    assert moved == close([[0.2 * p + 0.3 * p], [0.3 - 2 * p * 0.4 * math.exp(-0.4)]])


def test_only_a_better_trial_replaces_a_row():
    keys, fitness = array([[0.1], [0.2], [0.3]]), array([5.0, 5.0, 5.0])
    keep_improved(keys, fitness, array([[0.7], [0.8], [0.9]]), array([4.0, 5.0, 6.0]))
    assert (keys.tolist(), fitness.tolist()) == ([[0.7], [0.2], [0.3]], [4, 5, 5])


def test_the_leader_keeps_its_own_copy_of_the_best_so_far():
    keys = array([[0.1], [0.2]])
    leader = Leader(keys, array([3.0, 2.0]))
    keys[:] = 0.9
    leader.update(keys, array([2.0, 8.0]))
    assert (leader.keys.tolist(), leader.fitness) == ([0.2], 2)
