"""Plugins of other distributions and in local files, sound and faulty."""

import json
import sys
from pathlib import Path

import pytest
from hydra.core.config_store import ConfigStore

import hfsbench
from hfsbench.search import registry

pytestmark = pytest.mark.slow

QUICK = ("tracking=none", "budget.evaluations=64")
SAMPLER = '''
from dataclasses import dataclass
from hfsbench import Search

@dataclass
class Sampler:
    """Draw candidates at random."""
    batch: int = 64

    def solve(self, search: Search) -> None:
        while search.running:
            search.evaluate_keys(search.rng.random((self.batch, search.dimension)))
'''


def solving(*lines):
    return "import hfsbench\nclass Sampler:\n  def solve(self, search):\n    " + "\n    ".join(
        lines
    )


def records(folder="outputs"):
    return [json.loads(path.read_text()) for path in sorted(Path(folder).rglob("result.json"))]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay a distribution out as an installer would, and take it away again afterwards."""
    site, modules = tmp_path / "site", []
    store = ConfigStore.instance().repo
    monkeypatch.setitem(store, "algo", dict(store.get("algo", {})))

    def rescan():
        registry._entry_points.cache_clear()
        registry._find_installed.cache_clear()

    def lay_out(source, name="sampler", package="my_package"):
        info = site / f"{package}-1.2.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[hfsbench.algorithms]\n{name} = {package}:Sampler")
        (site / f"{package}.py").write_text(source)
        modules.append(package)
        monkeypatch.syspath_prepend(site)
        rescan()

    yield lay_out
    for package in modules:
        sys.modules.pop(package, None)
    rescan()


def test_the_smallest_plugin_is_listed_and_takes_its_parameter(cli, install):
    install(SAMPLER)
    assert "sampler [my_package]: Draw candidates at random.\n      batch=64" in cli("list").out
    assert cli("algo=sampler", "algo.batch=16", *QUICK).status == 0
    (record,) = records()
    assert (record["parameters"], record["iterations"]) == ({"batch": 16}, 4)
    assert record["versions"]["my_package"] == "1.2"


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("\nimport no_such_library", "my_package.py:2: ModuleNotFoundError"),
        ("import sys\nsys.exit(3)", "my_package.py:2: SystemExit: 3"),
        ("\n\nclass Sampler(:", "(my_package.py, line 3)"),
        ("", "has no attribute 'Sampler'"),
        ("class Sampler: pass", "must be a class with a method solve"),
        (SAMPLER.replace("batch: int", "plugin: int"), "has a field 'plugin'"),
    ],
)
def test_a_plugin_that_cannot_load_is_named_and_harms_no_other(cli, install, source, cause):
    pytest.importorskip("importlib_metadata")  # as MLflow does; it takes over entry points
    install(source)
    listed, chosen = cli("list"), cli("algo=sampler", *QUICK)
    assert (listed.status, chosen.status) == (0, 1)
    for text in (listed.out, chosen.err):
        assert "'sampler' (from my_package 1.2)" in text
        assert cause in text
        assert "importlib" not in text
    assert cli("algo=random", *QUICK).status == 0


@pytest.mark.parametrize(
    ("lines", "status", "cause"),
    [
        (["search.evaluate_orders([range(10)])", "1 / 0"], "failed", "py:5: ZeroDivisionError"),
        (["raise SystemExit"], "failed", "SystemExit"),
        (["pass"], "failed", "returned without evaluating"),
        (["search.evaluate_orders([[0] * 10])"], "failed", "my_package.py:4"),
        (
            [
                "zeros = [[0] * 5] * 10",
                "search.submit(hfsbench.Schedule.from_starts(search.instance, zeros, zeros))",
            ],
            "failed",
            "overlaps job",
        ),
        (["raise hfsbench.Unsupported('two stages at most.')"], "skipped", "two stages at most."),
    ],
)
def test_a_sweep_goes_on_past_a_run_that_fails_or_declines(cli, install, lines, status, cause):
    install(solving(*lines))
    outcome = cli("algo=sampler,random", "-m", *QUICK)
    assert outcome.status == (status == "failed")
    assert {r["algorithm"]: r["status"] for r in records()} == {
        "sampler": status,
        "random": "finished",
    }
    assert "'sampler' (from my_package 1.2)" in outcome.err
    assert cause in outcome.err


def test_a_stranger_cannot_take_a_bundled_name(cli, install, caplog):
    install("raise SystemExit", name="abc")
    assert cli("algo=abc", *QUICK).status == 0
    assert "population" in records()[0]["parameters"]
    assert "'abc' (from my_package 1.2) is ignored" in caplog.text


def test_two_strangers_with_one_name_are_both_named(cli, install):
    install(SAMPLER)
    install(SAMPLER, package="other")
    assert "taken twice, by my_package and other" in cli("algo=sampler", *QUICK).err
    assert cli("algo=random", *QUICK).status == 0


@pytest.mark.parametrize("reference", ["my drafts/été.py:Sampler", "./my drafts/été.py"])
def test_a_class_in_a_local_file_runs_with_its_parameters(cli, reference):
    Path("my drafts").mkdir()
    Path("my drafts/été.py").write_text(f"from __future__ import annotations\n{SAMPLER}")
    assert cli(f"algo={reference}", "algo.batch=16", *QUICK).status == 0
    (record,) = records()
    assert (record["algorithm"], record["iterations"]) == ("my drafts/été.py:Sampler", 4)


def test_an_edit_changes_the_code_and_the_version_but_not_within_a_sweep(tmp_path):
    path = tmp_path / "draft.py"
    path.write_text(SAMPLER)
    before = registry.find(registry.ALGORITHMS, str(path))
    path.write_text(SAMPLER.replace("64", "32"))
    assert registry.find(registry.ALGORITHMS, str(path)) == before
    assert hfsbench.solve("j10c5a2", algo=path, budget={"evaluations": 64}).iterations == 2
    assert registry.find(registry.ALGORITHMS, str(path)).version != before.version


def test_a_resumed_sweep_in_workers_repeats_the_runs_of_an_edited_file(cli):
    def sweep(source):
        Path("draft.py").write_text(source)
        registry.forget()  # as a new process would have
        words = ["algo=draft.py", "-m", "seed=0,1", "workers=2", "hydra.sweep.dir=sweep"]
        assert cli(*words, "resume=true", *QUICK).status == 0
        return {record["id"] for record in records("sweep")}

    first = sweep(SAMPLER)
    assert sweep(SAMPLER) == first
    edited = sweep(SAMPLER.replace("search.rng.random", "0.5 * search.rng.random"))
    assert (len(edited), edited & first) == (2, set())


def test_two_drafts_of_one_class_are_kept_apart(cli):
    Path("old.py").write_text(SAMPLER)
    Path("new.py").write_text(SAMPLER.replace("64", "32"))
    assert cli("algo=old.py,new.py", "-m", *QUICK).status == 0
    batches = {record["algorithm"]: record["parameters"]["batch"] for record in records()}
    assert batches == {"old.py:Sampler": 64, "new.py:Sampler": 32}


def test_one_file_can_hold_a_cost_model_and_an_algorithm_and_import_its_neighbour(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("neighbour_of_both.py").write_text("FACTOR = 3")
    Path("both.py").write_text(
        f"{SAMPLER}\nfrom neighbour_of_both import FACTOR\nimport hfsbench\n"
        "class Triple:\n  def weights(self, instance): return hfsbench.Weights(makespan=FACTOR)"
    )
    assert cli("algo=both.py", "cost=both.py", *QUICK).status == 0
    (record,) = records()
    assert record["fitness"] == 3 * record["terms"]["makespan"]


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        (SAMPLER, ["algo=absent.py"], "absent.py: No such file"),
        (SAMPLER, ["algo=draft.py:Samplr"], "Did you mean 'Sampler'?"),
        (SAMPLER + "class Second(Sampler): pass", ["algo=draft.py"], "has Sampler, Second. Choose"),
        ("x = 1", ["algo=draft.py"], "no class with a method solve"),
        ("x = (", ["algo=draft.py"], "(draft.py, line 1)"),
        ("\nraise SystemExit", ["algo=draft.py"], "draft.py:2: SystemExit"),
        (SAMPLER.replace("@dataclass", ""), ["algo=draft.py", "algo.batch=2"], "@dataclass"),
    ],
)
def test_a_mistake_with_a_local_file_is_one_line(cli, source, arguments, message):
    Path("draft.py").write_text(source)
    outcome = cli(*arguments, *QUICK)
    assert outcome.status != 0
    assert message in outcome.err
    assert outcome.err.count("\n") == 1


FIELDS = """
from __future__ import annotations
import enum, math, pathlib
from dataclasses import dataclass, field
from typing import Callable, Literal, Optional

class Mode(enum.Enum):
    FAST = 1
    SLOW = 2

@dataclass(frozen=True)
class Many:
    size: int
    move: Literal["swap", "insert"] = "swap"
    span: tuple[float, float] = (0.1, 0.9)
    pair: tuple = (1, 2)
    limit: Optional[int] = None
    sloppy: int = None
    ceiling: float = math.inf
    mode: Mode = Mode.FAST
    log: pathlib.Path = pathlib.Path("log.txt")
    rule: Callable = max
    seen: dict = field(default_factory=dict)
    tabu: set = field(default_factory=set)

    def solve(self, search):
        with self.log.open("a") as file:
            print(self, file=file)
        self.seen[1, 2] = 3
        self.tabu.add(4)
        search.evaluate_keys(search.rng.random((self.size, search.dimension)))
"""


def test_fields_of_every_ordinary_kind_reach_each_run_unchanged(cli):
    Path("many.py").write_text(FIELDS)
    assert "algo.size has no default" in cli("algo=many.py", *QUICK).err
    assert cli("algo=many.py", "algo.size=2", "-m", "seed=0,1", *QUICK).status == 0
    defaults = (
        "Many(size=2, move='swap', span=(0.1, 0.9), pair=(1, 2), limit=None, sloppy=None, "
        f"ceiling=inf, mode=<Mode.FAST: 1>, log={Path('log.txt')!r}, "
        "rule=<built-in function max>, seen={}, tabu=set())"
    )
    assert Path("log.txt").read_text().count(defaults) == 2
    changes = "size=3 move=insert span=[0,1] pair=[5] limit=7 sloppy=8 ceiling=9 mode=SLOW log=a"
    assert cli("algo=many.py", *(f"algo.{word}" for word in changes.split()), *QUICK).status == 0
    assert (
        "Many(size=3, move='insert', span=(0.0, 1.0), pair=(5,), limit=7, sloppy=8, "
        f"ceiling=9.0, mode=<Mode.SLOW: 2>, log={Path('a')!r},"
    ) in Path("a").read_text()


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("move=hop", "one of swap, insert"),
        ("span=[1]", "a list of 2"),
        ("limit=1.5", "a whole number or null"),
        ("mode=QUICK", "one of FAST, SLOW"),
        ("rule=min", "Unknown parameter algo.rule"),
    ],
)
def test_a_wrong_value_is_told_what_the_field_takes(cli, word, message):
    Path("many.py").write_text(FIELDS)
    assert message in cli("algo=many.py", "algo.size=1", f"algo.{word}", *QUICK).err
