"""The native format, as YAML and JSON."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from instances.sheet_files import due, times

from hfsbench.errors import InputError
from hfsbench.instances.files import read_file
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.load import load

SHOP = """\
stages: [{name: Cut, machines: 2}, {name: Weld}]
jobs:
  - {name: A, times: {Cut: 5, Weld: 2}}
  - {name: B, times: {Cut: 3, Cut-2: 4}}
"""


@pytest.fixture
def read(tmp_path):
    def read(text, suffix=".yaml", encoding="utf-8"):
        (path := tmp_path / f"shop{suffix}").write_text(text, encoding)
        return read_file(path)

    return read


def test_every_field_of_the_example_is_read():
    shop = load("print_shop")
    assert shop.machine_names == ("Offset", "Digital", "Tunnel", "Bind-1", "Bind-2")
    assert times(shop)[0] == [55, 95, 20, 42.5, 42.5] and times(shop)[2] == [0, 25, 0, 15, 15]
    assert due(shop) == [200, 70, 130, 150, 90] and shop.release.tolist() == [0, 0, 300, 0, 0]
    assert shop.power_kw.tolist() == [22, 9, 30, 3, 3]
    assert shop.rates[[0, 3], 0].tolist() == [2.5, 3]
    assert [shop.setup_time(0, -1, 1), shop.setup_time(0, 3, 1), shop.setup_time(0, 1, 3)] == [
        100,
        200,
        150,
    ]
    assert np.flatnonzero(shop.skip_sets[shop.skip_set_of[:, 0], 1]).tolist() == [4]


@pytest.mark.parametrize(
    ("suffix", "encoding"), [(".yaml", "utf-8-sig"), (".YML", "utf-16"), (".txt", "utf-8")]
)
def test_a_machines_time_overrides_its_stages(read, suffix, encoding):
    assert times(read(SHOP, suffix, encoding)) == [[5, 5, 2], [3, 4, 0]]


@pytest.mark.parametrize(
    "name", ["=A1+1", "${oc.env:HOME}", "$a_b$", "NA", "007", "NO", "1:30", "1.10", "null"]
)
def test_names_stay_text(read, name):
    shop = read(f"stages: [{{name: S}}]\njobs:\n  - name: {name}\n    times: {{S: 1}}\n")
    assert read(json.dumps(to_document(shop)), ".json").job_names == (name,)


def test_accents_match_however_they_are_composed(read):
    assert read("stages: [{name: Séchage}]\njobs: [{times: {Se\u0301chage: 4}}]").times[0, 0] == 4


def test_dates_need_a_calendar(read):
    dated = SHOP.replace("A,", "A, due: 2026-03-09, release: 2026-03-06 09:00,")
    shop = read(dated + "calendar: {start: 2026-03-06, hours: 08:00-16:00, days: mon-fri}")
    assert (due(shop), shop.release[0]) == ([960, None], 60)
    with pytest.raises(InputError, match="calendar"):
        read(dated)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("name: B", "name: A", "Duplicate name: 2 jobs are called 'A'"),
        ("name: Weld", "name: Cut", "Duplicate name"),
        ("Weld: 2", "Cut: 2", "Line 3: duplicate key 'Cut'"),
        ("A,", "A, dew: 4,", "Unknown field 'dew' in job 'A'"),
        ("machines", "machnes", "Did you mean 'machines'"),
        ("Weld: 2", "Wled: 2", "Did you mean 'Weld'"),
        ("Weld: 2", "Weld: 1:30", "must be a number"),
        ("Weld: 2", "Weld: -2", "Negative time -2 .job 'A'"),
        ("Cut-2: 4", "Cut-2: 0", "zero on machine 'Cut-2'"),
        ("machines: 2", "machines: 1000000000", "limit of 100"),
        ("{name: Weld}", "{name: Weld, skips: Cut}", "only later stages"),
        ("jobs:", "format: 2\njobs:", "upgrade"),
        ("jobs:", "setups: [{machines: Cut, matrix: [[0, 1]]}]\njobs:", "1 rows, but there are 2"),
        ("jobs:", "setups: [{machines: Cut, initial: [1]}]\njobs:", "1 values, but there are 2"),
        ("  - {name: A", "\t- {name: A", "line 3.*not tabs"),
    ],
)
def test_a_fault_is_named(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(SHOP.replace(old, new))


def test_a_truncated_file_says_so(read):
    text = json.dumps(to_document(read(SHOP)))
    for end in range(1, len(text)):
        with pytest.raises(InputError, match="cut short"):
            read(text[:end], ".json")
    for end in (SHOP.index("jobs"), SHOP.index("Weld: 2"), len(SHOP) - 2):
        with pytest.raises(InputError, match="cut short"):
            read(SHOP[:end])


def test_aliases_work_within_the_limit(read):
    shared = "stages: [{name: S}]\njobs: [&a {name: A, times: {S: 4}}, {<<: *a, name: B}]"
    assert times(read(shared)) == [[4], [4]]
    levels = [f"l{n + 1}: &l{n + 1} [{', '.join([f'*l{n}'] * 9)}]" for n in range(12)]
    with pytest.raises(InputError, match="aliases are expanded"):
        read("\n".join(["l0: &l0 [1]", *levels]))


@pytest.mark.parametrize(
    ("make", "suffix", "message"),
    [
        (lambda: "[" * 100_000, ".json", "Nesting"),
        (lambda: "[" * 100, ".yaml", "Nesting"),
        (lambda: "[" + "[]," * 3_000_000, ".json", "lists and mappings"),
        (lambda: "#" * 20_000_001, ".yaml", "bytes of YAML"),
        (lambda: SHOP + "  - {times: {Cut: 1}}\n" * 50_000, ".yaml", "limit of 5,000"),
    ],
)
def test_input_past_a_limit_is_refused(read, make, suffix, message):
    with pytest.raises(InputError, match=message):
        read(make(), suffix)


def test_the_manuals_example_reads(read):
    manual = (Path(__file__).parents[2] / "docs/native-format.md").read_text("utf-8")
    shop = read(re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1])
    assert shop.has_setups and shop.has_machine_skips and shop.calendar
