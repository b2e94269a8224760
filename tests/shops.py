"""Random shops with every feature, for property tests."""

import numpy as np

import hfsbench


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
