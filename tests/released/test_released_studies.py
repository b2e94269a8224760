"""The tuning studies that release 0.1.0 wrote continue without a run being made again."""

import json
import shutil
from importlib import metadata
from pathlib import Path

import pytest
import yaml

STUDIES = Path(__file__).with_name("0.1.0-studies")


def to_twelve_digits(number):
    """Processors differ in the last digit of a logarithm."""
    return f"{float(number):.12g}"


@pytest.mark.parametrize("name", ["t", "p"], ids=["taguchi", "optuna"])
def test_a_study_continues_to_the_same_outcome(cli, name):
    released, copy = STUDIES / name, shutil.copytree(STUDIES / name, Path(name))
    study = json.loads((released / "study.json").read_text("utf-8"))
    if study["settings"].get("the version of Optuna") not in (None, metadata.version("optuna")):
        pytest.skip("another version of Optuna would propose other trials")
    for made_anew in ("trials.csv", "tuned.yaml", "tuning.json"):
        (copy / made_anew).unlink()
    words = [word for word in study["command"] if not word.startswith("tracking")]
    done = cli("tune", *words, "tracking=none")
    assert done.status == 0, done.err
    for file in ("runs.jsonl", "trials.csv"):
        assert (copy / file).read_text() == (released / file).read_text()
    ours, theirs = (yaml.safe_load((each / "tuned.yaml").read_text()) for each in (copy, released))
    assert ours == theirs
    ours, theirs = (
        json.loads((each / "tuning.json").read_text(), parse_float=to_twelve_digits)
        for each in (copy, released)
    )
    assert theirs.items() <= ours.items()
