"""Ant colony optimisation: the MAX–MIN ant system of Stützle and Hoos (2000)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hfsbench import Bools, Floats, Ints, Search, compiled, parameter
from hfsbench_algorithms.steering import ratio
from hfsbench_algorithms.swarms import initial_population

_TRAILS_PER_CALL = 2_000_000  # some milliseconds, so that the clock and Ctrl-C are heeded


@dataclass
class AntColony:
    """MAX–MIN ant system (Stützle and Hoos 2000), without a heuristic or a local search.

    One trail lies on each job at each place of the order, one on each machine for each job, and
    one on each speed of an operation. Trails are in units of their upper limit 1 ÷ (evaporation ×
    lowest fitness), where they start.
    """

    population: int = parameter(30, low=1, high=100_000, tune=(10, 100), help="ants")
    evaporation: float = parameter(
        0.02,
        above=0,
        high=1,
        tune=(0.005, 0.5),
        log=True,
        help="the share of a trail lost each iteration",
    )
    p_best: float = parameter(
        0.05, above=0, high=0.999, tune=(0.001, 0.5), log=True, help="sets the lowest trail"
    )

    def solve(self, search: Search) -> None:
        """Let ants build solutions, and the best of each iteration lay its trail."""
        shop = search.instance
        jobs = np.arange(shop.n_jobs)
        order_trails = np.empty((shop.n_jobs, shop.n_jobs))
        for places in blocks(search):
            order_trails[places] = 1
        if not search.seconds_left:  # one ant on even trails
            initial_population(search, 1)
            return
        order_floor = self.floor(search.dimension, np.array(shop.n_jobs / 2))
        choices = choices_of(search)
        floors = {
            name: each.exists * self.floor(search.dimension, each.counts)
            for name, each in choices.items()
        }

        for iteration in search.iterations():
            orders = send_ants(search, order_trails, self.population)
            shape = len(orders), shop.n_jobs, shop.n_stages
            chosen = {
                name: choose_options(each.trails, each.first, search.rng.random(shape))
                for name, each in choices.items()
            }
            if not iteration and search.initial:  # the first ant retraces it
                start = search.encode(search.initial)
                orders[0] = start.order
                for name, options in chosen.items():
                    options[0] = getattr(start, name)
            former = search.best_fitness
            fitness = search.evaluate_orders(orders, **chosen)
            best = fitness.argmin()
            if search.best_fitness < former < np.inf:  # the upper limit, and so the unit, has risen
                rise = ratio(np.array([former]), search.best_fitness)
                for places in blocks(search):
                    order_trails[places] /= rise
                for each in choices.values():
                    each.trails /= rise
            quality = 1 / ratio(fitness, search.best_fitness)[best]
            for places in blocks(search):
                placed = orders[best, places]
                self.lay(order_trails[places], (jobs[: len(placed)], placed), quality, order_floor)
            for name, each in choices.items():
                used = jobs[:, None], each.first[:-1] + chosen[name][best]
                self.lay(each.trails, used, quality * each.exists[used], floors[name])

    def floor(self, decisions: int, options: Floats | Ints) -> Floats:
        """Return the lowest trail: a settled colony then builds its best with the chance p_best."""
        each = self.p_best ** (1 / decisions)
        return np.minimum((1 - each) / (np.maximum(options - 1, 1) * each), 1.0)

    def lay(self, trails: Floats, used: tuple[Ints, Ints], quality: Floats, floor: Floats) -> None:
        """Evaporate, deposit in proportion to lowest ÷ fitness, and keep to the floor; in place."""
        trails *= 1 - self.evaporation
        trails[used] += self.evaporation * quality
        np.maximum(trails, floor, out=trails)


class Choice:
    """Trails on the options of each operation, ``[job, option]``; a stage's begin at ``first``."""

    def __init__(self, exists: Bools, first: Ints) -> None:
        self.exists, self.first = exists, first
        self.trails = exists.astype(np.float64, order="C")
        by_stage = np.add.reduceat(exists, first[:-1], axis=1, dtype=np.int64)
        self.counts = by_stage.repeat(np.diff(first), axis=1)


def choices_of(search: Search) -> dict[str, Choice]:
    """Return what ants choose beside the order, by its name in ``evaluate_orders``."""
    shop, choices = search.instance, {}
    if search.chooses_machines:
        choices["machines"] = Choice(shop.times > 0, shop.first_machine)
    if (most := shop.speed_counts.max()) > 1:
        exists = np.arange(most) < shop.speed_counts[:, :, None]
        first = most * np.arange(shop.n_stages + 1)
        choices["speeds"] = Choice(exists.reshape(shop.n_jobs, -1), first)
    return choices


def blocks(search: Search) -> Iterator[slice]:
    """Split the places of the order while time is left, since 5,000 jobs have 25 million trails."""
    jobs = search.instance.n_jobs
    step = max(1, _TRAILS_PER_CALL // jobs)
    for first in range(0, jobs, step):
        if not search.seconds_left:
            return
        yield slice(first, first + step)


def send_ants(search: Search, trails: Floats, ants: int) -> Ints:
    """Return an order for each ant, or for as many as the time allows."""
    draws = search.rng.random((ants, len(trails)))
    step, orders = max(1, _TRAILS_PER_CALL // trails.size), []
    for first in range(0, ants, step):
        orders.append(build_orders(trails, draws[first : first + step]))
        if not search.seconds_left:
            break
    return np.concatenate(orders)


@compiled
def build_orders(trails: Floats, draws: Floats) -> Ints:
    """Fill each place with one of the jobs left, drawn in proportion to ``trails[place, job]``."""
    ants, jobs = draws.shape
    orders = np.empty((ants, jobs), np.int64)
    for ant in range(ants):
        order = orders[ant]  # the jobs that are left wait behind those that are placed
        for job in range(jobs):
            order[job] = job
        for place in range(jobs - 1):
            total = 0.0
            for at in range(place, jobs):
                total += trails[place, order[at]]
            at, rest = place, draws[ant, place] * total - trails[place, order[place]]
            while rest >= 0 and at < jobs - 1:
                at += 1
                rest -= trails[place, order[at]]
            order[place], order[at] = order[at], order[place]
    return orders


@compiled
def choose_options(trails: Floats, first: Ints, draws: Floats) -> Ints:
    """Draw each operation's machine, or its speed, in proportion to ``trails[job, option]``."""
    ants, jobs, stages = draws.shape
    options = np.zeros((ants, jobs, stages), np.int64)
    for job in range(jobs):
        for stage in range(stages):
            own, total, edge = trails[job, first[stage] : first[stage + 1]], 0.0, 0.0
            for trail in own:
                total += trail
            for trail in own[:-1]:
                edge += trail
                for ant in range(ants):
                    options[ant, job, stage] += edge <= draws[ant, job, stage] * total
    return options
