"""`algo=command`, with real programs."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from hfsbench import InputError, PluginError, Schedule, Unsupported, algorithm, make_instance, solve
from hfsbench.programs import supervisor

pytestmark = pytest.mark.skipif(os.name != "posix", reason="they use sh")

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "solver.c"
SHOP = make_instance([[3, 1], [1, 3]], [1, 1])
BEST = r"job,stage,start\n2,1,0\n2,2,1\n1,1,1\n1,2,4\n"  # a makespan of 5
WRITE = f"printf '{BEST}' > $1"
SPIN = "while :; do :; done"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(script, words="", seconds=0.1, **settings):
    Path("solver.sh").write_text(script)
    command = algorithm("command", run=f"sh solver.sh {{schedule}} {words}")
    return solve(SHOP, algo=command, **{"budget": {"seconds": seconds}, **settings})


def survivors():
    numbers = [int(number) for number in Path("pids").read_text().split()]
    assert numbers
    return [number for number in numbers if psutil.pid_exists(number)]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")
def test_the_example_in_c_is_compiled_and_run(cli):
    subprocess.run(["cc", "-Wall", "-Werror", "-o", "solver", EXAMPLE], check=True)
    line = "./solver {instance} {schedule} {seconds} {seed}"
    shop = make_instance([[3, 0, 1.5], [1, 9, 3], [0, 2, 0]], [2, 1], release=[0, 0.5, 0])
    result = solve(shop, algo=algorithm("command", run=line), budget={"seconds": 0.05})
    assert (result.fitness, result.solver_status) == (6, "ended by itself")
    assert result.cpu_time >= 0.03

    words = ["algo=command", f"algo.run={line}", "cost=makespan", "budget.seconds=0.05"]
    assert cli(*words, "tracking=none", "hydra.run.dir=run").status == 0
    fitness = json.loads(Path("run/result.json").read_text())["fitness"]
    assert Path("run/files/output.txt").read_text().endswith(f"makespan {fitness:g}\n")


def test_the_placeholders_and_the_output():
    start = Schedule.from_order(SHOP, [0, 1])
    result = run(
        f'{WRITE}; echo "$2 $3 $4 $7"; cat "$5" "$6" >&2',
        "{seconds} --seed={seed} {evaluations} {cost} {initial} 'two words'",
        budget={"ms_per_operation": 500, "evaluations": 70},
        seed=12,
        initial=start,
    )
    first, rest = result.files["output.txt"].split("\n", 1)
    assert first == "2 --seed=12 69 two words"
    cost, end = json.JSONDecoder().raw_decode(rest)
    assert (cost["weights"], cost["sequencing"]) == ({"makespan": 1}, "fifo")
    assert "J2,S2,S2-1,4,4,7" in rest[end:]
    assert (result.fitness, result.evaluations, result.used_initial) == (5, 70, True)


@pytest.mark.slow
def test_the_whole_tree_is_counted_and_ended():
    """Only a grandchild works. It is an orphan, in a session of its own, that ignores SIGTERM."""
    detach = "setsid" if shutil.which("setsid") else ""
    result = run(
        f"""trap '' TERM; {WRITE}; echo $$ > pids
        ({detach} sh -c 'echo $$ >> pids; {SPIN}' &)
        sleep 60 & echo $! >> pids; wait"""
    )
    assert (result.fitness, result.solver_status) == (5, "was stopped at the limit")
    assert result.cpu_time >= 0.2
    assert len(Path("pids").read_text().split()) == 3 and not survivors()


def test_what_a_program_leaves_running_is_ended():
    assert run(f"{WRITE}; sleep 60 & echo $! > pids", seconds=60).fitness == 5
    assert not survivors()


@pytest.mark.slow
def test_a_program_may_write_its_schedule_when_it_is_told_to_stop():
    slower = r"printf 'job,stage,start\n1,1,0\n1,2,3\n2,1,3\n2,2,4\n' > $1"
    assert run(f'last() {{ {WRITE}; exit; }}; trap "last $1" TERM; {slower}; {SPIN}').fitness == 5


@pytest.mark.slow
def test_a_schedule_that_is_cut_off_gives_way_to_the_one_before():
    assert run(f"{WRITE}; trap 'echo job,st > $1; exit' TERM; {SPIN}").fitness == 5


def test_a_long_output_keeps_its_two_ends():
    output = run(f"{WRITE}; seq 300000", seconds=60).files["output.txt"]
    assert output.startswith("1\n2\n") and output.endswith("\n300000\n")
    assert f"[{1_988_895 - 900_000:,} bytes left out]" in output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo no licence; exit 3", r"sh exited with status 3\. Its output ends: no licence"),
        (f"{WRITE}; kill -9 $$", "was ended by signal 9"),
        ("true", "ended by itself, and wrote no schedule"),
        ("sleep 60", "was stopped at the limit, and wrote no schedule"),
        ("echo 5 > $1", "is refused. No column is headed job"),
        (WRITE.replace("1,2,4", "1,2,3"), "is refused. .* overlaps job 'J2'"),
        (WRITE.replace(r"1,2,4\n", ""), "Job 'J1' is missing from stage 'S2'"),
    ],
)
def test_a_failure_is_named(script, cause):
    with pytest.raises(PluginError, match=cause):
        run(script)


def test_a_program_that_cannot_start_is_named():
    Path("solver").touch()
    for name, cause in [("solver", r"No such file.*write \./solver"), ("./solver", "Permission")]:
        with pytest.raises(PluginError, match=f"{name} could not be run from .*{cause}"):
            solve(SHOP, algo=algorithm("command", run=f"{name} {{schedule}}"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "must name the program"),
        ("./solver {instance}", r"needs \{schedule\}"),
        ("./solver {schedule} --time={second}", "Did you mean 'seconds'"),
        ("./solver {instance} > {schedule}", "without a shell"),
        ("./solver '{schedule}", "No closing quotation"),
    ],
)
def test_a_wrong_command_is_refused_before_any_run(line, cause):
    with pytest.raises(InputError, match=cause):
        algorithm("command", run=line)


def test_seconds_need_a_limit_on_time():
    with pytest.raises(Unsupported, match=r"Add budget\.seconds"):
        run(WRITE, "{seconds}", budget={"evaluations": 100})


def test_the_tree_and_the_folder_do_not_outlive_a_caller_that_is_killed():
    Path("work").mkdir()
    request = [["sh", "-c", "trap '' TERM; sleep 60 & echo $$ $! > pids; wait"], "work/out", 60, 0]
    command = [sys.executable, "-P", supervisor.__file__, json.dumps(request)]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    while not Path("pids").exists() or not Path("pids").read_text():
        assert process.poll() is None
        time.sleep(0.01)
    process.stdout.close()
    process.stdin.close()
    process.wait()
    assert not survivors() and not Path("work").exists()


def test_an_interruption_ends_the_tree():
    earlier = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            run(f"echo $$ > pids; kill -USR1 {os.getpid()}; {SPIN}", seconds=60)
    finally:
        signal.signal(signal.SIGUSR1, earlier)
    assert not survivors()
