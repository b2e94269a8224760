"""docs/algorithms.md keeps up with the code."""

import re
from pathlib import Path

import pytest

import hfsbench
from hfsbench.parameters import values_of

PAGE = (Path(__file__).parents[2] / "docs" / "algorithms.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name", ["tpso", "sca", "aoa", "woa", "coa", "aco", "hsa_ga_ls", "nsga2", "moead"]
)
def test_an_algorithms_row_gives_its_defaults(name):
    row = next(line for line in PAGE.splitlines() if line.startswith(f"| `{name}` |"))
    for key, value in values_of(hfsbench.algorithm(name)).items():
        shown = value if isinstance(value, str) else f"{value:g}"
        assert f"`{key}` {shown}" in row or (key, value) == ("population", 30)


def test_the_table_of_the_genetic_algorithm_gives_each_presets_defaults():
    presets = [values_of(hfsbench.algorithm(name)) for name in ("ga", "ga_hasani", "ga_mousavi")]
    for key in presets[0]:
        assert f"| `{key}` | {' | '.join(str(each[key]) for each in presets)} |" in PAGE


def test_the_sample_runs_and_beats_random_search(capsys):
    (sample,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(sample, {"__name__": __name__})
    assert float(capsys.readouterr().out) < hfsbench.solve("j10c5a2", algo="random").fitness
