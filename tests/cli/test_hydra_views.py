"""``--info`` and ``--hydra-help``, in processes of their own since Hydra sets up logging."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        (["--hydra-help"], ["--multirun,-m : Run multiple", "hydra/launcher: basic"]),
        (["--info", "all", "algo=ga", "seed=41"], ["Installed Hydra Plugins", "seed: 41"]),
        (["--info", "defaults", "algo=ga"], ["algo/ga"]),
        (["--info", "searchpath", "-cd", "a", "-cd", "b"], ["hfsbench.conf", "/a ", "/b "]),
    ],
)
def test_hydra_shows_its_views(tmp_path, words, shown):
    for name in "ab":
        (tmp_path / name).mkdir()
    out = subprocess.check_output([sys.executable, "-m", "hfsbench", *words], cwd=tmp_path)
    assert [text for text in shown if text not in out.decode()] == []


@pytest.mark.parametrize(
    ("words", "told"), [(["--info", "plugin"], "searchpath"), (["sead=1", "--info"], "'seed'")]
)
def test_a_mistake_is_one_line(cli, words, told):
    done = cli(*words)
    assert (done.status, len(done.err.splitlines())) == (2, 1)
    assert told in done.err
