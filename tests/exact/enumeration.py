"""The optimum of a tiny shop by trying every machine sequence, with none of the solvers' code."""

from itertools import permutations, product

from shops import random_shop

from hfsbench import Schedule, cost_model
from hfsbench.costs.pricing import Pricing
from hfsbench.verify.checker import evaluate_schedule


def all_sequences(shop, stage=0, skipped=frozenset()):
    """Yield the jobs of each machine, for every choice of machines and every order on each."""
    if stage == shop.n_stages:
        yield []
        return
    machines = shop.machines_of(stage)
    options = {job: [m for m in machines if shop.times[job, m]] for job in range(shop.n_jobs)}
    jobs = [job for job in options if options[job] and (job, stage) not in skipped]
    for chosen in product(*(options[job] for job in jobs)):
        pairs = list(zip(jobs, chosen, strict=True))
        more = {
            (job, later)
            for job, machine in pairs
            for later in range(shop.n_stages)
            if shop.skip_sets[shop.skip_set_of[job, machine], later]
        }
        orders = [permutations([job for job, m in pairs if m == machine]) for machine in machines]
        for own in product(*orders):
            for rest in all_sequences(shop, stage + 1, skipped | more):
                yield [*own, *rest]


def tiny_shops(count, most_schedules=600):
    """Yield random shops with every feature, each with all its schedules."""
    sizes = [(3, 2), (2, 4), (4, 1), (3, 3), (4, 2), (2, 3), (1, 3)]
    seed = 0
    while count:
        jobs, stages = sizes[seed % len(sizes)]
        shop = random_shop(seed, jobs, stages, most_machines=2 + seed % 2, plain=seed % 10 == 9)
        seed += 1
        found = [each for each, _ in zip(all_sequences(shop), range(most_schedules), strict=False)]
        if len(found) < most_schedules:
            count -= 1
            yield shop, [Schedule.from_sequences(shop, each) for each in found]


def models_and_optima(shop, schedules):
    """Yield every kind of cost model, with caps from loose to impossible, and its least fitness."""
    measures = {}
    for rounding in ("up", "nearest", "none"):
        pricing = Pricing(shop, cost_model("chfs", maintenance_rounding=rounding))
        measures[rounding] = [evaluate_schedule(each, pricing).terms for each in schedules]
    shortest = min(terms["makespan"] for terms in measures["up"])
    everything = {"makespan": 0.7, "tardiness": 1 / 3, "flow_time": 0.11, "busy_time": 2**0.5}
    everything |= {"energy": 3.1, "maintenance": 0.3, "operating_cost": 0.01}
    everything |= {"late_jobs": 2.5, "max_tardiness": 0.4, "setup_time": 0.6}
    models = [cost_model(name) for name in ("makespan", "operational", "bi_objective", "energy")]
    models += [cost_model("chfs", maintenance_rounding=rounding) for rounding in measures]
    alone = "tardiness", "flow_time", "late_jobs", "max_tardiness", "setup_time"
    models += [cost_model("weighted", **{name: 1}) for name in alone]
    models += [
        cost_model("weighted", maintenance=1, maintenance_rounding="nearest"),
        cost_model("weighted", **everything),
        cost_model("weighted", **everything, makespan_cap=shortest + 2),
        cost_model("operational", makespan_cap=shortest),
        cost_model("operational", makespan_cap=max(shortest - 0.1, 0)),
    ]
    for model in models:
        pricing = Pricing(shop, model)
        weights = pricing.weights
        cap = weights.makespan_cap
        by_measure = weights.by_measure().items()
        optimum = min(
            pricing.ceiling + terms["makespan"] - cap
            if cap is not None and terms["makespan"] > cap
            else sum(weight * terms[name] for name, weight in by_measure if weight)
            for terms in measures[weights.maintenance_rounding]
        )
        yield model, optimum, cap is None or shortest <= cap
