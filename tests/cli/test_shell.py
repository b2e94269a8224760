"""Printed commands reach the program word for word, in each shell."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from hfsbench import shell
from hfsbench.shell import command_line

EVERYDAY = [
    "resume=true",
    "hydra.sweep.dir='my swéep'",
    r"hydra.sweep.dir='outputs\2026-01-02_03'",
    r"C:\Program Files (x86)\R&D\a.xlsx",
    "algo=abc,ga",
    "seed=range(20)",
    "tuner.factors.w=[0.10,1e3]",
    "instance=carlier/j10*",
    "+experiment=osman",
    "~budget.target",
    "-m",
    "--config-dir=a.b",
    "-x.y",
    "@home",
    "007",
    "a;b|c<d>e^f #g {h,i} 50%",
    "postgresql://me:PASSWORD@host/db?ssl=1",
]
AWKWARD = [
    "+hydra.job.env_set.A=${seed}",
    "$HOME $(id) `id` !!",
    "%PATH%",
    r"a\%PATH%",
    r"\\server\share$\a b",
    "a b\\",
    'instance="a & b",c',
    r"a\"b",
    "it's “so” $5",
]
POWERSHELL = "pwsh", "-NoProfile", "-NonInteractive", "-Command"


def received(program, line, folder):
    """Return the arguments that a shell passes on."""
    if not shutil.which(program[0]):
        pytest.skip(f"{program[0]} is not installed")
    (folder / "echo.py").write_text("import json, sys\nprint(json.dumps(sys.argv[1:]))")
    call = "& " if program == POWERSHELL else ""
    script = f"{call}'{sys.executable}' echo.py {line}"
    return json.loads(subprocess.check_output([*program, script], cwd=folder))


def received_from_cmd(line):
    """Follow Microsoft's rules: first those of cmd.exe, then those of the C runtime."""
    assert not re.search(r"%\w+%", line), "cmd.exe would put in a variable"
    parts = line.split('"')
    for at in range(0, len(parts), 2):
        assert not re.search(r"(?<!\^)[&|<>()]", parts[at]), "cmd.exe would act on this"
        parts[at] = re.sub(r"\^(.)", r"\1", parts[at])
    rest, words, is_quoted = '"'.join(parts), [""], False
    while rest:
        if quote := re.match(r'(\\*)"', rest):
            pairs, is_escaped = divmod(len(quote[1]), 2)
            words[-1] += "\\" * pairs
            rest = rest[quote.end() :]
            if is_escaped:
                words[-1] += '"'
            elif is_quoted and rest.startswith('"'):
                words[-1], rest = words[-1] + '"', rest[1:]
            else:
                is_quoted = not is_quoted
        elif rest[0] == " " and not is_quoted:
            words, rest = [*words, ""], rest[1:]
        else:
            words[-1], rest = words[-1] + rest[0], rest[1:]
    return words


@pytest.mark.parametrize("name", ["sh", "bash", "zsh"])
def test_a_posix_shell_passes_every_word_on(name, tmp_path, monkeypatch):
    monkeypatch.setattr(shell, "_shell", lambda: "posix")
    words = [*EVERYDAY, *AWKWARD]
    assert received((name, "-c"), command_line(words), tmp_path) == words


def test_powershell_passes_every_word_on(tmp_path, monkeypatch):
    monkeypatch.setattr(shell, "_shell", lambda: "powershell")
    words = [*EVERYDAY, *AWKWARD]
    # The help screen leaves its lists unquoted.
    line = f"{command_line(words)} algo=abc,random seed=0..19"
    assert received(POWERSHELL, line, tmp_path) == [*words, "algo=abc,random", "seed=0..19"]


def test_cmd_passes_every_word_on(monkeypatch):
    monkeypatch.setattr(shell, "_shell", lambda: "cmd")
    words = [*EVERYDAY, *AWKWARD]
    assert received_from_cmd(command_line(words)) == words


def test_everyday_words_have_one_spelling_for_all_shells(monkeypatch):
    monkeypatch.delattr(shell, "_shell")
    assert received_from_cmd(command_line(EVERYDAY)) == EVERYDAY
    assert command_line(["hfsbench", "seed=0..9", "-m", "a b"]) == 'hfsbench seed=0..9 -m "a b"'


def test_the_single_quotes_that_cmd_passes_on_are_taken_off(cli):
    done = cli("'seed=range(7,9)'", "-m", "--cfg", "job", "-p", "seed")
    assert (done.status, done.out) == (0, "7\n")


def test_the_command_after_a_template_names_its_file(cli):
    line = cli("template", "R&D orders.xlsx").out.partition("After editing it: ")[2].strip()
    assert received_from_cmd(line) == ["hfsbench", "inspect", "R&D orders.xlsx"]
