"""The templates and exports that release 0.1.0 wrote are read as it read them."""

import json
from pathlib import Path

import pytest

import hfsbench

FOLDER = Path(__file__).with_name("0.1.0-instances")
FINGERPRINTS = json.loads((FOLDER / "fingerprints.json").read_text("utf-8"))


@pytest.mark.parametrize("name", ["template.xlsx", "hasani_1.xlsx", "j10c5a2.yaml"])
def test_a_file_keeps_its_fingerprint(name):
    assert hfsbench.load(FOLDER / name).fingerprint == FINGERPRINTS[name]
