"""The plugin itself. It imports OR-Tools, which is optional, only when it is about to be used."""

import json
import re
from dataclasses import dataclass
from importlib import import_module, metadata
from importlib.util import find_spec
from urllib.parse import urlparse
from urllib.request import url2pathname

from hfsbench import InputError, Search, Unsupported, parameter
from hfsbench_algorithms.anneal import improve
from hfsbench_algorithms.cpsat.groups import RULES
from hfsbench_algorithms.solver_limits import evaluations_left

SUPPORTED = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups", *RULES, "weight", "makespan_cap",
    "makespan", "tardiness", "flow_time", "busy_time", "energy", "maintenance", "operating_cost",
    "late_jobs", "max_tardiness", "setup_time", "earliness", "energy_cost",
    "due_from", "earliness_weight", "idle_kw", "idle_period", "speeds",
})  # fmt: skip
_START_SHARE = 0.1
_MOST_FOR_START = 100_000
_SECONDS_PER_OPERATION = 2e-8  # of one evaluation, on a slow processor
_SLOWER_PER_RULE = 1.5  # each rule adds this multiple of that time


@dataclass
class CpSat:
    """Exact: constraint programming with OR-Tools' CP-SAT, with a proven bound.

    It starts from a heuristic schedule and lets jobs overtake. A limit on evaluations or iterations
    becomes one on the solver's deterministic time, so that a run repeats.
    """

    workers: int = parameter(1, low=1, high=256, help="threads; all count as CPU time")

    def __post_init__(self) -> None:
        _load_ortools()  # here, since the run's clock has not started yet

    def solve(self, search: Search) -> None:
        """Find a start, then improve it until it is proven optimal or the budget ends."""
        from hfsbench_algorithms.cpsat.solving import optimise

        if search.weights is None:
            raise Unsupported("it needs weights, and this cost model prices schedules itself.")
        if lacking := sorted(search.weights.features(search.instance) - SUPPORTED):
            raise Unsupported(f"its model does not support {', '.join(lacking)}.")
        if search.sequencing == "permutation" and max(search.instance.machine_counts) > 1:
            raise Unsupported(
                "it keeps to sequencing=permutation only where every stage has one machine."
            )
        for _ in search.iterations():  # within one iteration, calls do not count as iterations
            find_start(search)
            optimise(search, search.weights, self.workers)
            break


def find_start(search: Search) -> None:
    """Spend about a tenth of the budget on a heuristic schedule, to beat any initial one."""
    if search.initial and search.is_optimal:
        return
    operations = search.instance.n_jobs * search.instance.n_stages
    slowdown = 1 + _SLOWER_PER_RULE * len(search.instance.features & RULES)
    in_time = search.seconds_left / (slowdown * _SECONDS_PER_OPERATION * (operations + 50))
    share = _START_SHARE * min(evaluations_left(search), in_time)
    improve(search, max(1, int(min(share, _MOST_FOR_START))))


def _load_ortools() -> None:
    """Import the solver and all that uses it."""
    try:
        import_module("ortools.sat.python.cp_model")
    except ImportError as error:
        is_absent = isinstance(error, ModuleNotFoundError) and "ortools" in str(error.name)
        fault = "is not installed" if is_absent else f"does not load ({error})"
        raise InputError(f"OR-Tools {fault}. Install it with: {_install_command()}") from None
    import_module("hfsbench_algorithms.cpsat.solving")


def _install_command() -> str:
    """Name the extra by the folder that hfsbench came from, since no package index has it."""
    pip = "pip" if find_spec("pip") else "uv pip"
    origin = json.loads(metadata.distribution("hfsbench").read_text("direct_url.json") or "{}")
    folder = url2pathname(urlparse(origin.get("url", "")).path)
    if "dir_info" not in origin or re.search(r'["“”„$`!%]', folder):  # shells differ on these
        return f'{pip} install "ortools>=9.15"'
    editable = "-e " if origin["dir_info"].get("editable") else ""
    return f'{pip} install {editable}"{folder}[cpsat]"'
