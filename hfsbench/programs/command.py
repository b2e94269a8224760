"""``algo=command``: a solver in any language, as a program that reads a file and writes one."""

import json
import math
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hfsbench.errors import CheckError, InputError, PluginError, Unsupported, suggest
from hfsbench.instances.saving import save
from hfsbench.parameters import parameter
from hfsbench.programs import supervisor
from hfsbench.programs.supervisor import Report, Request
from hfsbench.schedules.csv_file import schedule_csv
from hfsbench.schedules.reading import read_any_schedule
from hfsbench.search.adopting import adopt
from hfsbench.search.budget import seconds_allowed
from hfsbench.search.search import Search, clock_of
from hfsbench.shell import command_line

PLACEHOLDERS = ("instance", "schedule", "seconds", "seed", "evaluations", "cost", "initial")
NO_LIMIT = 1_000_000_000  # which fits 32 bits
_PLACEHOLDER = re.compile(rf"\{{({'|'.join(PLACEHOLDERS)})\}}")
_MEANT_AS_PLACEHOLDER = re.compile(r"(?:[\w-]+=)?\{(\w+)\}")
_SHELL_OPERATOR = re.compile(r"\d?[<>]+(&\d|\{\w+\})?|[|&;]+")
_EXAMPLE = "algo.run='./solver {instance} {schedule} {seconds} {seed}'"
_LAST_LINES = 5


@dataclass
class Command:
    """Any program: it reads the instance as JSON, and writes a schedule as a table.

    The CPU time of all its processes is counted, and they are ended at the limit.
    """

    run: str = parameter("", help="such as './solver {instance} {schedule} {seconds} {seed}'")
    grace: float = parameter(0.1, low=0, high=3600, help="CPU seconds past the limit, to finish")

    def __post_init__(self) -> None:
        if not self.run.strip():
            raise InputError(f"algo.run must name the program, as in {_EXAMPLE}.")
        for word in _split(self.run):
            meant = _MEANT_AS_PLACEHOLDER.fullmatch(word)
            if meant and meant[1] not in PLACEHOLDERS:
                advice = suggest(meant[1], PLACEHOLDERS)
                raise InputError(f"algo.run has the unknown placeholder {{{meant[1]}}}. {advice}")
            if _SHELL_OPERATOR.fullmatch(word):
                raise InputError(
                    f"algo.run is started without a shell, so '{word}' has no meaning. Put the "
                    'command in a script, or write sh -c "…".'
                )
        if "{schedule}" not in self.run:
            raise InputError(f"algo.run needs {{schedule}}, the file to write, as in {_EXAMPLE}.")

    def solve(self, search: Search) -> None:
        """Run the program once, and submit its schedule. Only its own time is on the clock."""
        seconds = seconds_allowed(search.budget, search.instance)
        is_counting = "{evaluations}" in self.run and search.budget.evaluations is not None
        if seconds == math.inf and "{seconds}" in self.run and not is_counting:
            raise Unsupported(
                "a program's evaluations cannot be counted, and there is no limit on time for "
                "{seconds}. Add budget.seconds=N or budget.ms_per_operation=N."
            )
        with clock_of(search).paused(), tempfile.TemporaryDirectory(prefix="hfsbench-") as folder:
            values = self._write_inputs(search, Path(folder))
            granted = search.reserve((search.budget.evaluations or 1) if is_counting else 1)
            if not granted:  # the initial schedule took the only evaluation, or met the target
                return
            values["evaluations"] = str(granted if is_counting else NO_LIMIT)
            values["seconds"] = f"{min(seconds, NO_LIMIT):f}".rstrip("0").rstrip(".")
            words = [_PLACEHOLDER.sub(lambda m: values[m[1]], word) for word in _split(self.run)]
            words[0] = os.path.expanduser(words[0])  # noqa: PTH111 - Path would drop "./"
            _run(search, Request(words, values["schedule"], seconds, self.grace))

    def _write_inputs(self, search: Search, folder: Path) -> dict[str, str]:
        """Return the placeholders that do not depend on the budget."""
        instance, cost, initial = (folder / n for n in ("instance.json", "cost.json", "start.csv"))
        save(replace(search.instance, variant=""), instance)
        cost.write_text(json.dumps(_cost_of(search), indent=2), "utf-8")
        start = search.initial if "{initial}" in self.run else None
        if start:
            initial.write_text(schedule_csv(start), "utf-8", newline="")
        seeds: Any = search.rng.bit_generator.seed_seq
        return {
            "instance": str(instance),
            "schedule": str(folder / "schedule.csv"),
            "cost": str(cost),
            "initial": str(initial) if start else "",
            "seed": str(seeds.entropy),
        }


def _split(text: str) -> list[str]:
    """Split as a shell does. On Windows a backslash is part of a path."""
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if os.name == "nt":
        words.escape = ""
    try:
        return list(words)
    except ValueError as error:
        raise InputError(f"Cannot split algo.run into words: {error}.") from None


def _cost_of(search: Search) -> dict[str, Any]:
    weights = search.weights
    return {
        "weights": weights and {name: each for name, each in weights.by_measure().items() if each},
        "makespan_cap": weights and weights.makespan_cap,
        "maintenance_rounding": weights and weights.maintenance_rounding,
        "sequencing": search.sequencing,
    }


def _run(search: Search, request: Request) -> None:
    """Run the program under its supervisor. If interrupted, stop it and keep what it has."""
    command = [sys.executable, "-P", supervisor.__file__, json.dumps(request)]
    pipe, answer = subprocess.PIPE, b""
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True) as process:
        assert process.stdin and process.stdout
        try:
            answer = process.stdout.read()
        except KeyboardInterrupt:
            process.stdin.close()
            with suppress(PluginError, ValueError):
                _take_result(search, request, process.stdout.read())
            search.report("was interrupted")
            raise
    _take_result(search, request, answer)


def _take_result(search: Search, request: Request, answer: bytes) -> None:
    program = f"The program {request.words[0]}"
    search.attach("command.txt", f"{command_line(request.words)}\n")
    reply = json.loads(answer or '"its supervisor was killed"')
    if isinstance(reply, str):
        hint = ""
        if Path(request.words[0]).is_file() and not os.path.dirname(request.words[0]):  # noqa: PTH120
            hint = f" For the file in this folder, write ./{request.words[0]}."
        raise PluginError(f"{program} could not be run from {Path.cwd()}: {reply}.{hint}")
    report = Report(*reply)
    clock_of(search).charge(report.cpu_time)
    search.attach("output.txt", report.output)
    ending = _describe_exit(report)
    fault = "." if report.status else _submit(search, Path(request.schedule), report)
    if fault:
        raise PluginError(f"{program} {ending}{fault}{_output_tail(report.output)}")
    search.report(ending)


def _submit(search: Search, path: Path, report: Report) -> str:
    """Submit the program's schedule, or else end a sentence with what is wrong with it."""
    shop, faults = replace(search.instance, variant=""), []
    for file in _versions(path, report):
        try:
            reading = read_any_schedule(file, shop)
            if reading.faults:
                raise CheckError(" ".join(reading.faults[:3]))
            schedule = adopt(reading.schedule, shop, search.sequencing)
            if search.submit(replace(schedule, instance=search.instance)) == math.inf:
                break  # one that the variant refused has used the evaluation
        except (InputError, CheckError) as error:
            faults.append(str(error).replace(f"{file}: ", ""))
        else:
            if reading.notes:
                search.attach("notes.txt", "\n".join([*reading.notes, ""]))
            return ""
    if not faults:
        advice = ". Let it write its best so far, or end by itself" if report.status is None else ""
        return f", and wrote no schedule{advice}."
    with suppress(OSError):
        search.attach("refused.csv", path.read_text("utf-8", errors="replace"))
    return f", but its schedule is refused. {faults[0]}"


def _versions(path: Path, report: Report) -> Iterator[Path]:
    """Yield the program's file and, if it may have been stopped while writing, earlier copies."""
    if path.is_file():
        yield path
    if report.status is None:
        yield from map(Path, report.snapshots)


def _describe_exit(report: Report) -> str:
    if report.status is None:
        return "was stopped at the limit"
    if report.status < 0:
        return f"was ended by signal {-report.status} ({signal.strsignal(-report.status)})"
    return f"exited with status {report.status}" if report.status else "ended by itself"


def _output_tail(output: str) -> str:
    lines = [line.strip()[:200] for line in output.splitlines() if line.strip()][-_LAST_LINES:]
    return f" Its output ends: {' | '.join(lines)}" if lines else ""
