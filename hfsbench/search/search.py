"""`Search`: all that an algorithm sees, and the owner of the rules that it runs under."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.costs.weights import Weights
from hfsbench.errors import InputError, Unsupported
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.search.archive import SolutionArchive
from hfsbench.search.backwards import BackwardDecoder
from hfsbench.search.budget import Budget, for_instance, seconds_allowed
from hfsbench.search.clock import Clock
from hfsbench.search.encoding import Candidate, completed, encode
from hfsbench.search.ledger import Ledger
from hfsbench.search.logbook import Logbook
from hfsbench.search.meter import Meter
from hfsbench.search.result import SearchOutcome, Solution
from hfsbench.search.variants import VariantDecoder
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.bounds import lower_bound


class Search:
    """One run's problem, random generator, budget and memory.

    An algorithm's ``solve(search)`` proposes candidates while `running` holds. It returns nothing:
    the best solution, the trace and the Pareto front are kept here.

    Attributes
    ----------
    rng
        The only source of randomness that an algorithm may use.
    instance
        The problem. Under a variant it has the feature ``variant``.
    dimension
        The length of a key vector: a key per job, then any machine keys, then any speed keys.
    chooses_machines
        Whether candidates should choose machines as well as the order.
    sequencing
        ``fifo``, or ``permutation`` if every machine must keep one order of the jobs.
    cost_model, weights
        The cost model, and its weights; these are None for a model that prices schedules itself.
    objective_names, seeks_front
        What the columns of `objectives` are, and whether the user named them with ``objectives=``.
        Such a run is judged by its front.
    budget
        The user's limits, with any formula worked out into ``seconds`` or ``evaluations``.
    lower_bound
        No feasible schedule has a lower fitness; None where no bound is known.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        budget: Budget,
        seed: int,
        clock: Clock,
        counts_generations: bool = False,
        variant: VariantDecoder | None = None,
        initial: Schedule | None = None,
    ) -> None:
        self.rng: np.random.Generator = np.random.default_rng(seed)
        self.instance: Instance = evaluator.instance
        self.dimension: int = evaluator.dimension
        self.chooses_machines: bool = evaluator.machine_keys
        self.sequencing: str = "fifo" if evaluator.shop.fifo else "permutation"
        self.cost_model: Any = evaluator.pricing.model
        self.weights: Weights | None = evaluator.pricing.weights
        self.objective_names: tuple[str, ...] = evaluator.pricing.objectives
        self.seeks_front: bool = evaluator.pricing.seeks_front
        budget = for_instance(budget, self.instance)
        self.budget: Budget = budget
        self.lower_bound: float | None = lower_bound(evaluator.pricing)
        self._solver_status: str | None = None
        self._evaluator = evaluator
        self._archive = SolutionArchive(evaluator.pricing)
        seconds = seconds_allowed(budget, self.instance)
        self._meter = Meter(budget, seconds, clock, self._archive.has_reached, counts_generations)
        self._ledger = Ledger(evaluator, variant, self._meter, self._archive)
        self._has_speeds = "speeds" in self.instance.features
        self._variant = variant
        if variant:
            # With this feature, whatever would time the shop by itself declines.
            self.instance = replace(self.instance, variant=variant.variant.plugin.name)
        self._initial = initial and replace(initial, instance=self.instance)
        self._used_initial = False if initial else None
        self._logbook = Logbook()
        self._backward_decoder: BackwardDecoder | None = None  # once it has been needed

    @property
    def running(self) -> bool:
        """Whether any budget is left."""
        self._meter.read_clock()
        return self._meter.is_open()

    @property
    def progress(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        return self._meter.progress()

    @property
    def evaluations(self) -> int:
        """How many evaluations are used."""
        return self._meter.evaluations

    @property
    def seconds_left(self) -> float:
        """The CPU time that is left; infinite without a limit on it."""
        return self._meter.seconds_left()

    @property
    def best_fitness(self) -> float:
        """The best fitness so far; infinite before the first evaluation."""
        return self._archive.best_fitness

    @property
    def best_schedule(self) -> Schedule:
        """The best schedule so far. Reading it costs no evaluation."""
        if self._archive.best is None:
            raise InputError("There is no best schedule before the first evaluation.")
        return self._handed_out(self._ledger.schedule_of(self._archive.best))

    @property
    def backwards(self) -> bool:
        """Whether candidates are decoded from the last stage to the first. Set it at any time.

        The last job of an order is then placed first. The machines and sequences that result are
        timed forwards and priced as usual. Setting it raises `Unsupported` under a variant, and in
        a shop with downtime, breaks, shifts or machines that make jobs skip stages.
        """
        return self._ledger.backward is not None

    @backwards.setter
    def backwards(self, is_wanted: bool) -> None:
        if is_wanted and self._variant:
            raise Unsupported("decoding backwards has no meaning under a variant.")
        if is_wanted and not self._backward_decoder:
            self._backward_decoder = BackwardDecoder(self._evaluator)
        self._ledger.backward = self._backward_decoder if is_wanted else None

    @property
    def initial(self) -> Schedule | None:
        """The checked schedule that the user gave to start from, or None.

        The first reading enters it as a solution, for one evaluation, so that the run ends with
        none worse. A run that never reads it is recorded as not having used it.
        """
        if self._initial and not self._used_initial and self._meter.is_open():
            self._used_initial = True
            self._meter.evaluations += 1
            self._ledger.enter(self._initial)
        return self._initial

    @property
    def is_optimal(self) -> bool:
        """Whether the best schedule is feasible and meets `lower_bound`."""
        return self.lower_bound is not None and self._archive.has_reached(self.lower_bound)

    @property
    def objectives(self) -> Floats:
        """The last call's ``[row, objective]``: by default the makespan and the second one."""
        return self._ledger.objectives()

    @property
    def makespans(self) -> Floats:
        """The makespan of each row of the last call, whether or not it is an objective."""
        return self._ledger.values[1]

    @property
    def front(self) -> list[Solution]:
        """The feasible solutions so far that no other dominates, by the first objective.

        Each has ``objectives`` and ``fitness``, and either ``order``, ``machines`` and ``speeds``,
        or the ``schedule`` that was submitted or decoded backwards. They are thinned so as to be at
        most 1,000.
        """
        return self._archive.front()

    @property
    def lowest(self) -> tuple[float, ...]:
        """The lowest value so far of each objective; infinite until a schedule is feasible."""
        return self._archive.lowest

    def iterations(self) -> Iterator[int]:
        """Count generations from 0 while budget is left: ``for _ in search.iterations():``."""
        return self._meter.generations()

    def evaluate_keys(self, keys: ArrayLike) -> Floats:
        """Return the fitness of each row of `dimension` reals, which are clipped to [0, 1].

        Rows past the end of the budget are not evaluated, and come back as infinity.

        Parameters
        ----------
        keys
            Random keys, ``[row, key]``. The first ones, one for each job, sort into the job order.
            Any others choose machines, and then speeds.
        """
        orders, choices = self._evaluator.read_keys(keys)
        return self._ledger.evaluate(orders, choices, self._evaluator.speeds_of_keys(keys))

    def evaluate_orders(
        self,
        orders: ArrayLike,
        machines: ArrayLike | None = None,
        *,
        speeds: ArrayLike | None = None,
    ) -> Floats:
        """Return the fitness of each row of job numbers, counted from 0.

        Rows past the end of the budget are not evaluated, and come back as infinity.

        Parameters
        ----------
        orders
            ``[row, place]``; each row holds every job once.
        machines
            ``[row, job, stage]``, counted from 0 within the stage, and ignored where the job skips.
            Without it, each job takes the machine on which it would finish first.
        speeds
            ``[row, job, stage]``, below ``instance.speed_counts``; by default 0.
        """
        read, choices = self._evaluator.read_orders(orders, machines)
        return self._ledger.evaluate(read, choices, self._read_speeds(speeds, len(read)))

    def evaluate_partial(
        self,
        orders: ArrayLike,
        machines: ArrayLike | None = None,
        *,
        speeds: ArrayLike | None = None,
        rest: ArrayLike = (),
    ) -> Floats:
        """Return the fitness of each partial order, as if the shop had no other jobs.

        A row costs one evaluation. If the budget ends on a partial order, the next complete
        candidate is still evaluated, so that a construction that is cut short leaves a schedule.

        Parameters
        ----------
        orders
            Rows of equal length, each of distinct jobs.
        machines, speeds
            As for `evaluate_orders`, with all jobs.
        rest
            A variant and a cost model without weights take only whole schedules, as does decoding
            `backwards` with release dates or earliness. The missing jobs then follow at the end: in
            this order, or else by number.
        """
        read, choices = self._evaluator.read_orders(orders, machines, may_lack_jobs=True)
        decoder = self._ledger.backward or self._evaluator
        if self._variant or not decoder.prices_partial_orders:
            read = completed(read, rest, self.instance.n_jobs)
        return self._ledger.evaluate(read, choices, self._read_speeds(speeds, len(read)))

    def decode_keys(self, keys: ArrayLike) -> Schedule:
        """Evaluate one vector of keys, and return its schedule.

        Past the end of the budget the schedule is still returned, but not kept.

        Parameters
        ----------
        keys
            `dimension` reals, as one row of `evaluate_keys`.
        """
        row = np.asarray(keys)[None]
        orders, choices = self._evaluator.read_keys(row)
        speeds = self._evaluator.speeds_of_keys(row)
        return self._handed_out(self._ledger.decode(orders, choices, speeds))

    def decode_order(
        self,
        order: ArrayLike,
        machines: ArrayLike | None = None,
        *,
        speeds: ArrayLike | None = None,
    ) -> Schedule:
        """Evaluate one complete job order, and return its schedule, as `decode_keys` does.

        Parameters
        ----------
        order, machines, speeds
            One row of the arguments of `evaluate_orders`; the last two are ``[job, stage]``.
        """
        chosen, paces = (None if a is None else np.asarray(a)[None] for a in (machines, speeds))
        read, choices = self._evaluator.read_orders(np.asarray(order)[None], chosen)
        return self._handed_out(self._ledger.decode(read, choices, self._read_speeds(paces, 1)))

    def submit(self, schedule: Schedule) -> float:
        """Check a complete schedule and return its fitness, or infinity past the budget.

        It costs one evaluation, unless `reserve` has paid for it. A schedule that breaks a rule,
        the variant's included, raises `CheckError`; so does overtaking, if `sequencing` is
        ``permutation``.

        Parameters
        ----------
        schedule
            A schedule of `instance`, such as `Schedule.from_sequences` returns.
        """
        if not isinstance(schedule, Schedule):
            raise InputError(f"submit needs a hfsbench.Schedule, not {type(schedule).__name__}.")
        if schedule.instance is not self.instance:
            raise InputError("The submitted schedule is not of search.instance.")
        return self._ledger.submit(schedule)

    def reserve(self, evaluations: int) -> int:
        """Take evaluations for a loop of one's own, and return how many were granted.

        They count as spent at once, and each pays for one `submit`: those of the last call at any
        time, and those of earlier calls once the budget has ended.

        Parameters
        ----------
        evaluations
            How many are wanted.
        """
        if not isinstance(evaluations, int | np.integer) or evaluations < 1:
            raise InputError(f"reserve needs a positive whole number, not {evaluations!r}.")
        return self._ledger.reserve(int(evaluations))

    def report(self, status: str, bound: float | None = None) -> None:
        """Record how an exact solver ended, and a fitness that it proved no schedule can beat.

        Parameters
        ----------
        status
            A few words, such as ``optimal``; they become the result's ``solver_status``.
        bound
            A proven lower bound on the fitness, if there is one.
        """
        self._solver_status = str(status)
        if bound is not None and math.isfinite(bound):
            self.lower_bound = float(
                bound if self.lower_bound is None else max(bound, self.lower_bound)
            )

    def encode(self, schedule: Schedule) -> Candidate:
        """Return the candidate that comes nearest to a schedule, such as `initial`, at no cost.

        It has ``order``, ``machines``, ``speeds`` and ``keys``. Not every schedule is some
        candidate's, so evaluate it to learn its fitness. The jobs are in the order of their first
        starts or, if `backwards` is set, of their completions.

        Parameters
        ----------
        schedule
            A schedule of `instance`.
        """
        by_job = bool(self._evaluator.tables.rules.goes_by_job)
        return encode(
            schedule, with_machines=self.chooses_machines, by_job=by_job, backwards=self.backwards
        )

    def log(self, /, **values: float) -> None:
        """Add a point to curves of your own: ``search.log(temperature=t, diversity=d)``.

        Parameters
        ----------
        **values
            Numbers, under up to 20 names a run; those that are not finite are left out. A long
            curve is thinned evenly to at most 1,000 points, with the first and the last.
        """
        self._logbook.log(values, self._meter.evaluations, self._meter.clock.read())

    def attach(self, name: str, text: str) -> None:
        """Keep a text file with the run, even if the run then fails.

        Parameters
        ----------
        name
            A plain file name, such as ``notes.txt``. A run has up to 10; a second text under one
            name replaces the first.
        text
            Past a million characters, its middle is left out.
        """
        self._logbook.attach(name, text)

    def outcome(self) -> SearchOutcome:
        """Hand over what was found and spent so far. This is for whoever runs the algorithm."""
        archive = self._archive
        proposed = self._ledger.encodings
        used = [name for name in ("schedule", "machines", "order") if name in proposed]
        if self._used_initial:
            used.append("schedule")
        return SearchOutcome(
            best=archive.best,
            fitness=archive.best_fitness,
            trace=list(archive.trace),
            front=archive.final_front(),
            evaluations=self._meter.evaluations,
            iterations=self._meter.iterations,
            cpu_time=self._meter.clock.read(),
            lower_bound=self.lower_bound,
            solver_status=self._solver_status,
            encoding=used[0] if used else None,
            used_initial=self._used_initial,
            curves=self._logbook.curves(),
            files=dict(self._logbook.files),
            decode=self._ledger.schedule_of,
        )

    def _handed_out(self, schedule: Schedule) -> Schedule:
        return replace(schedule, instance=self.instance) if self._variant else schedule

    def _read_speeds(self, speeds: ArrayLike | None, rows: int) -> Ints | None:
        given = None if speeds is None else self._evaluator.read_speeds(speeds, rows)
        return given if self._has_speeds else None


def clock_of(search: Search) -> Clock:
    """Return a search's clock. No plugin may have it, so it is no attribute."""
    return search._meter.clock
