"""The generated instances follow their papers' recipes, and never change."""

import numpy as np
import pytest
from instances.public_data import DATA, needs

from hfsbench.errors import InputError
from hfsbench.instances.generators.estimates import estimate_makespan
from hfsbench.instances.load import describe_built_ins, load, options_of
from hfsbench.shop.build import make_instance


@pytest.mark.parametrize(
    ("source", "options", "name", "fingerprint"),
    [
        ("j10c5a2", {}, "j10c5a2", "66e40d5f8d6b198d0346"),
        (
            "j15c10d1",
            {"distribution": "normal", "seed": 3},
            "j15c10d1_normal_seed3",
            "167a111deb9cf393ecfb",
        ),
        ("hasani_1", {}, "hasani_1", "349ed9f72a1a414af10b"),
        ("hasani_10", {}, "hasani_10", "e0cb65b9d970d969e388"),
        ("mousavi", {}, "mousavi_15x5_tau0.5_R0.5", "4f11e304795b2edf9718"),
        (
            "mousavi",
            {
                "jobs": 40,
                "stages": 20,
                "machines": [1, 10],
                "times": [50, 70],
                "tau": 0.8,
                "due_range": 0.2,
                "seed": 1,
            },
            "mousavi_40x20_tau0.8_R0.2_machines1-10_times50-70_seed1",
            "122882f3237fb5c1d6f7",
        ),
        ("ta001", {}, "ta001", "258f7446d05f4558bd2c"),
        ("ta120", {}, "ta120", "b5ba5b0ac182be562faa"),
        ("ta001", {"add": "all"}, "ta001+all", "d9cbf24229d6b9126d19"),
        (
            "hasani_1",
            {"add": "all", "seed": 2},
            "hasani_1_seed2+due+power+maintenance",
            "c2457eb74281a13eb93f",
        ),
        ("chfs_example", {}, "chfs_example", "d6f738ccdc40fc65b966"),
        ("operational_example", {}, "operational_example", "90757d04d21cfbde6cf4"),
        ("print_shop", {}, "print_shop", "c5f34d3128a489a5019d"),
    ],
)
def test_a_built_in_is_the_same_in_every_release(source, options, name, fingerprint):
    instance = load(source, **options)
    assert (instance.name, instance.fingerprint) == (name, fingerprint)


def ends(values):
    return np.min(values), np.max(values)


def setups_on(instance, machines):
    tables = instance.setup_tables[instance.setup_table_of[machines]]
    return tables[:, ~np.eye(instance.n_jobs + 1, instance.n_jobs, dtype=bool)]


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("j10c5a2", (2, 2, 1, 2, 2)),
        ("j10c5b1", (1, 2, 2, 2, 2)),
        ("j10c5c1", (3, 3, 2, 3, 3)),
        ("j10c5d1", (3, 3, 3, 3, 3)),
        ("j10c10a1", (2, 2, 2, 2, 1, 2, 2, 2, 2, 2)),
        ("j10c1a1", (1,)),
    ],
)
def test_the_familys_layouts(name, counts):
    instance = load(name)
    assert (instance.n_jobs, instance.machine_counts) == (10, counts)


def test_the_family_draws_in_the_ranges_of_the_worked_examples():
    instance = load("j100c100d1")
    assert ends(instance.times) == (3, 20)
    assert (instance.times[:, 0] != instance.times[:, 1]).any()
    assert ends(instance.power_kw) == (1.56, 1.84)
    assert ends(instance.rates) == (2, 30)
    assert ends(instance.maintenance_interval) == (80, 150)
    assert ends(instance.maintenance_cost) == (120, 200)


@pytest.mark.parametrize(("distribution", "spread"), [("uniform", 5.19), ("normal", 17 / 6)])
def test_the_familys_times_follow_their_distribution(distribution, spread):
    times = load("j200c20d1", distribution=distribution).times
    assert times.mean() == pytest.approx(11.5, abs=0.15)
    assert times.std() == pytest.approx(spread, abs=0.1)


@pytest.mark.parametrize("name", ["j10c5a2", "j10c5b1", "j10c5c1", "j15c10d1"])
def test_the_familys_due_dates_can_be_met_and_missed(name):
    instance = load(name)
    free, completions = [0] * instance.n_machines, []
    for job, times in enumerate(instance.times):
        stages = [instance.machines_of(stage) for stage in range(instance.n_stages)]
        assert instance.due[job] >= sum(min(times[machines]) for machines in stages)
        end = 0
        for machines in stages:
            end, machine = min((max(end, free[m]) + times[m], m) for m in machines)
            free[machine] = end
        completions.append(end)
    assert (completions > instance.due).any()


def test_hasanis_sizes():
    sizes = []
    for number in range(1, 11):
        instance = load(f"hasani_{number}")
        kinds = [name[:3] for name in instance.machine_names]
        sizes.append((instance.n_jobs, kinds.count("New"), kinds.count("Old")))
        assert instance.machine_counts[1:] == (1, 1, 1, 1)
    assert sizes == [
        (4, 1, 2), (5, 1, 3), (10, 2, 4), (15, 3, 5), (20, 4, 6),
        (25, 4, 7), (50, 5, 7), (75, 5, 8), (100, 6, 10), (150, 7, 10),
    ]  # fmt: skip


def test_hasanis_ranges_and_skips():
    instance = load("hasani_10")
    new, old, later = slice(0, 7), slice(7, 17), slice(17, 21)
    assert [ends(instance.times[:, m]) for m in (new, old, 17, 18, 19, 20)] == [
        (30, 80), (25, 75), (15, 25), (5, 10), (50, 75), (20, 30),
    ]  # fmt: skip
    rates = [ends(instance.rates[:, machines]) for machines in (new, old, later)]
    assert rates == [(50, 100), (10, 20), (15, 50)]
    setups = [ends(setups_on(instance, machines)) for machines in (new, old, later)]
    assert setups == [(200, 300), (100, 250), (100, 200)]
    skipped = instance.skip_sets[instance.skip_set_of]
    assert (skipped[:, new] == [False, True, False, False, False]).all()
    assert not skipped[:, 7:].any()


def test_a_range_changes_its_own_numbers_only():
    plain, changed = load("hasani_3"), load("hasani_3", new_times=[1, 1])
    assert (changed.times[:, :2] == 1).all()
    assert np.array_equal(changed.times[:, 2:], plain.times[:, 2:])
    assert np.array_equal(changed.rates, plain.rates)


def test_mousavis_ranges_on_identical_machines():
    instance = load("mousavi", jobs=40, stages=60, machines=[1, 10], times=[50, 70])
    assert ends(instance.machine_counts) == (1, 10)
    assert ends(instance.times) == (50, 70)
    assert ends(setups_on(instance, slice(None))) == (12, 24)
    assert np.array_equal(instance.setup_table_of, instance.stage_of)
    assert np.array_equal(
        instance.times, instance.times[:, instance.first_machine[instance.stage_of]]
    )


@pytest.mark.parametrize(("tau", "spread"), [(0.2, 0.2), (0.2, 0.8), (0.5, 0.5), (0.8, 0.8)])
def test_mousavis_due_dates_follow_the_composite_distribution(tau, spread):
    instance = load("mousavi", jobs=600, stages=2, tau=tau, due_range=spread)
    makespan = estimate_makespan(instance)
    middle = (1 - tau) * makespan
    low, high = middle - spread * middle, middle + spread * (makespan - middle)
    assert low - 0.5 <= instance.due.min() < low + 0.05 * (middle - low)
    assert high - 0.05 * (high - middle) < instance.due.max() <= high + 0.5
    assert np.mean(instance.due < middle) == pytest.approx(tau, abs=0.06)


def test_tau_and_the_due_range_change_the_due_dates_alone():
    loose, tight = load("mousavi", tau=0.2), load("mousavi", tau=0.8, due_range=0.2)
    assert np.array_equal(loose.times, tight.times)
    assert np.array_equal(loose.setup_tables, tight.setup_tables)
    assert tight.due.max() < loose.due.min()


def test_the_estimate_of_the_makespan_on_a_shop_worked_by_hand():
    """Stage 2 has 5 + 6 + 7 to do, with three setups of 2, after a head of 1."""
    shop = make_instance([[4, 5], [1, 6], [3, 7]], [2, 1], setups={2: np.full((4, 3), 2)})
    assert estimate_makespan(shop) == 25


def test_taillards_sizes_and_first_times():
    assert load("ta001").times[:5, 0].tolist() == [54, 83, 15, 71, 77]
    sizes = [load(f"ta{number:03}").times.shape for number in range(10, 121, 10)]
    assert sizes == [
        *((jobs, stages) for jobs in (20, 50, 100) for stages in (5, 10, 20)),
        (200, 10), (200, 20), (500, 20),
    ]  # fmt: skip


@needs("formats")
def test_taillards_generator_gives_the_published_files():
    for name in ("Ta001", "Ta051"):
        assert load(name.lower()).fingerprint == load(DATA / f"formats/{name}.txt").fingerprint
    for index in range(1, 11):
        published = load(DATA / "formats/tai20_5.txt", index=index)
        assert load(f"ta{index:03}").fingerprint == published.fingerprint


@pytest.mark.parametrize("source", ["j10c5a2", "hasani_3", "mousavi"])
def test_every_parameter_changes_the_content_and_the_name(source):
    def other(name, value):
        if isinstance(value, list):
            return [value[0] + 1, value[1] + 5]
        others = {
            "add": "all",
            "distribution": "normal",
            "buffer": 1,
            "max_wait": 1,
            "factories": 2,
        }
        return others.get(name) or value + 1

    defaults = options_of(source)
    assert load(source, **defaults).name == load(source).name
    changes = {k: 0.25 if type(v) is float else other(k, v) for k, v in defaults.items()}
    instances = [load(source), *(load(source, **{k: v}) for k, v in changes.items())]
    names = {each.name for each in instances}
    assert len(names) == len({each.fingerprint for each in instances}) >= len(defaults)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("hasani_11", {}, "Did you mean 'hasani_1'"),
        ("J10C5A2", {}, "Did you mean 'j10c5a2'"),
        ("ta121", {}, "Unknown instance 'ta121'"),
        ("", {}, "Unknown instance"),
        ("mousavi", {"tua": 0.2}, "Did you mean 'tau'"),
        ("mousavi", {"tau": 2}, "instance.tau must be at least 0 and at most 1"),
        ("mousavi", {"times": [9, 3]}, r"instance.times must be \[least,greatest\]"),
        ("mousavi", {"times": [0, 3]}, "instance.times must be at least 1"),
        ("mousavi", {"jobs": 5000, "stages": 100}, "numbers are past the limit"),
        ("j1000000000c5a1", {}, "jobs are past the limit"),
        ("j10c1000000000a1", {}, "stages are past the limit"),
        ("ta001", {"seed": 1}, "instance.seed changes nothing in ta001"),
    ],
)
def test_a_mistake_names_its_cause(source, options, message):
    with pytest.raises(InputError, match=message):
        load(source, **options)


def test_every_name_that_is_listed_loads():
    names = [word.strip(",") for row, _ in describe_built_ins() for word in row.split()]
    assert {"j10c5a2", "hasani_10", "mousavi", "ta120", "print_shop"} <= set(names)
    assert all(load(name).name.startswith(name) for name in names if name != "…")
