"""Random shops with every feature, for property tests."""

from functools import lru_cache

import numpy as np

import hfsbench
from hfsbench.costs.measures import MEASURES
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.formats.native.write import to_document

# The measures that every `random_shop` has the data for, and that waiting never lowers there.
REGULAR = [name for name in MEASURES if name not in ("earliness", "energy_cost")]


@lru_cache(500)  # many tests draw the same, and an instance cannot be changed
def random_shop(seed, jobs=None, stages=None, most_machines=3, longest=9, plain=False):
    """Draw a shop with data for every cost model. Short times make ties common.

    Each feature is present in some shops and absent in others; a plain shop has identical machines
    and nothing else but stages that jobs skip.
    """
    rng = np.random.default_rng(seed)
    jobs, stages = jobs or int(rng.integers(1, 9)), stages or int(rng.integers(1, 5))
    counts = rng.integers(1, most_machines + 1, stages)
    stage_of = np.repeat(np.arange(stages), counts)
    machines = len(stage_of)

    def has(chance=0.5):
        return not plain and rng.random() < chance

    step = 0.25 if has(0.3) else 1
    times = rng.integers(1, longest + 1, (jobs, stages))[:, stage_of]
    for stage in range(stages):
        own = stage_of == stage
        if has():
            times[:, own] = rng.integers(1, longest + 1, (jobs, own.sum()))
        if has(0.3):
            times[:, own] *= rng.random((jobs, own.sum())) < 0.7
    if rng.random() < 0.4:
        times *= (rng.random((jobs, stages)) < 0.75)[:, stage_of]
    if has(0.2):
        times[rng.integers(jobs)] = 0

    setups, skips = {}, {}
    if has():
        for stage in range(stages):
            shared = rng.integers(0, longest, (jobs + 1, jobs)) * step
            for machine in np.flatnonzero(stage_of == stage).tolist():
                if has(0.7):
                    setups[machine] = shared if has() else rng.permuted(shared)
    if has(0.4):
        for machine in np.flatnonzero(stage_of < stages - 1).tolist():
            for key in (machine, (int(rng.integers(jobs)), machine)):
                if has(0.3):
                    skips[key] = [int(rng.integers(stage_of[machine] + 1, stages))]

    due = rng.integers(0, longest * (stages + jobs // 2) + 1, jobs) * float(step)
    due[1:][rng.random(jobs - 1) < 0.1] = np.nan
    return hfsbench.make_instance(
        times * step,
        counts.tolist(),
        name=f"random{seed}",
        time_unit="hour" if has(0.2) else "minute",
        release=rng.integers(0, 2 * longest, jobs) * step * has(),
        due=due,
        setups=setups,
        anticipatory_setups=has(),
        skips=skips,
        power_kw=rng.integers(5, 50, machines) / 10,
        rates=rng.integers(1, 90, (jobs, machines) if has() else machines) / 10,
        maintenance_interval=rng.integers(2, 4 * longest, machines) * step,
        maintenance_cost=rng.integers(0, 50, machines),
        weight=rng.integers(0, 30, jobs) / 10 if has(0.4) else 1,
    )


RULES = ("buffer", "max_wait", "transport", "downtime", "breaks", "shifts", "factory")


def random_rule_shop(seed, rules=None, jobs=None, stages=None, most_machines=3, longest=9):
    """Draw a `random_shop` with the given rules, or else with a random mixture of them.

    Every job has a way through it: all shifts share some hours.
    """
    rng = np.random.default_rng([seed, 1])
    stages = stages or int(rng.integers(2, 5))
    document = to_document(random_shop(seed, jobs, stages, most_machines, longest))
    if rules is None:
        rules = [rule for rule in RULES if rng.random() < 0.5] or [rng.choice(RULES)]
    machines = [machine for stage in document["stages"] for machine in stage["machines"]]
    span = longest * (stages + len(document["jobs"]))

    def windows():
        edges = np.sort(rng.choice(span, 2 * rng.integers(1, 4), replace=False))
        return [[int(a), int(min(b, a + longest))] for a, b in edges.reshape(-1, 2)]

    for number, stage in enumerate(document["stages"][:-1]):
        if "buffer" in rules and (not number or rng.random() < 0.7):
            stage["buffer"] = int(rng.choice([0, 0, 1, 1, 2]))
        if "max_wait" in rules and (not number or rng.random() < 0.7):
            stage["max_wait"] = int(rng.choice([0, 0, 1, 4]))
        later = [m["name"] for each in document["stages"][number + 1 :] for m in each["machines"]]
        for machine in stage["machines"] if "transport" in rules else ():
            by_name = {name: int(rng.integers(5)) for name in later}
            machine["transport"] = by_name if rng.random() < 0.5 else int(rng.integers(1, 4))
    for machine in machines:
        for rule in ("downtime", "breaks"):
            if rule in rules and (machine is machines[0] or rng.random() < 0.6):
                machine[rule] = windows()
    if "shifts" in rules:
        _add_shifts(document, machines, rng, has_max_wait="max_wait" in rules)
    while True:
        for machine in machines if "factory" in rules else ():
            machine["factory"] = ["North", "South", None][rng.choice(3, p=[0.4, 0.4, 0.2])]
        try:
            return read_native(document, "")
        except hfsbench.InputError as error:
            if "No factory can take" not in str(error):
                raise


def _add_shifts(document, machines, rng, has_max_wait):
    """With max_wait the shop counts minutes, so that a job fits in the hours that all share."""
    document["time_unit"] = "minute" if has_max_wait else "hour"
    document["calendar"] = {
        "start": "2026-03-05 13:50" if has_max_wait else "2026-03-05 08:00",
        "hours": "06:00-22:00",
        "days": "mon-fri",
        "holidays": ["2026-03-10"] if rng.random() < 0.5 else [],
    }
    for machine in machines:
        if machine is machines[0] or rng.random() < 0.6:
            machine["hours"] = str(rng.choice(["06:00-14:00", "09:00-18:00", "7-13,14-22"]))
            machine["days"] = str(rng.choice(["", "mon-thu", "mon,fri"]))


PRICES = ("windows", "idle", "speeds", "tariff")


def random_price_shop(seed, prices=None, rules=None, jobs=None, stages=None, **sizes):
    """Draw a `random_rule_shop` with the given prices, or else with a random mixture of them.

    Without `rules`, half of the shops have none.
    """
    rng = np.random.default_rng([seed, 2])
    if rules is None and rng.random() < 0.5:
        rules = []
    if prices is None:
        prices = [each for each in PRICES if rng.random() < 0.5] or [rng.choice(PRICES)]
    document = to_document(random_rule_shop(seed, rules, jobs, stages, **sizes))
    machines = [machine for stage in document["stages"] for machine in stage["machines"]]
    for job in document["jobs"] if "windows" in prices else ():
        if "due" in job:
            job["due"] += int(rng.integers(15))
            job["due_from"] = max(0, job["due"] - int(rng.integers(4)))
        job["earliness_weight"] = int(rng.integers(4))
    for machine in machines:
        if "idle" in prices and (machine is machines[0] or rng.random() < 0.8):
            machine["idle_kw"] = int(rng.integers(1, 20)) / 10
        if "speeds" in prices and (machine is machines[0] or rng.random() < 0.5):
            power = machine["power_kw"]
            speeds = [("eco", 2, power / 4), ("normal", 1, power), ("fast", 0.5, 3 * power)]
            machine["speeds"] = [
                dict(zip(("name", "time_factor", "power_kw"), speeds[at], strict=True))
                for at in rng.permutation(3)[: rng.integers(2, 4)]
            ]
    if "idle" in prices and rng.random() < 0.4:
        document["idle_period"] = "shop"
    if "tariff" in prices:
        begins = [0, *np.sort(rng.choice(np.arange(1, 24), 3, replace=False)).tolist()]
        pairs = [[begin, int(rng.integers(1, 9)) / 4] for begin in begins]
        document["tariff"] = {"period": 24, "prices": pairs}
    return read_native(document, "")


def random_weights(shop, seed):
    """Weigh some of the measures that a shop has the data for, so that none drowns the others."""
    rng = np.random.default_rng([seed, 3])
    per_kwh = 1 / shop.hours_per_unit
    weights = {"makespan": rng.integers(1, 8), "energy": per_kwh * rng.integers(2)}
    weights |= {"tardiness": rng.integers(3), "earliness": rng.integers(1, 4)}
    if shop.tariff:
        weights["energy_cost"] = per_kwh
    for name in ("flow_time", "late_jobs", "max_tardiness"):
        weights[name] = rng.random() < 0.15
    return {name: float(weight) for name, weight in weights.items()}
