"""A field's type is found wherever it was declared, on every version of Python."""

import runpy
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

from hfsbench.parameters import parameters_of


@dataclass
class Base:
    folder: "Path | None" = None
    size: "int" = 1
    unknown: "Missing" = 0  # noqa: F821


def types_of(cls):
    return {name: each.type for name, each in parameters_of(cls).items()}


def test_an_inherited_field_is_resolved_in_the_module_that_declared_it():
    heir = type("Heir", (Base,), {"__module__": "json", "__annotations__": {"size": "float"}})
    assert types_of(dataclass(heir)) == {"folder": Path | None, "size": float, "unknown": Any}


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14")
def test_an_unknown_name_in_a_lazy_annotation_spoils_no_other(tmp_path):
    source = "import dataclasses\n@dataclasses.dataclass\nclass A:\n x: Missing = 0\n y: int = 1"
    (tmp_path / "lazy.py").write_text(source)
    assert types_of(runpy.run_path(str(tmp_path / "lazy.py"))["A"]) == {"x": Any, "y": int}
