"""Damaged and oversized files: nothing but an input error comes out.

``HFSBENCH_FUZZ=100`` makes the random tests a hundred times as long.
"""

# ruff: noqa: E501 - a case reads best on one line

import contextlib
import datetime as dt
import json
import os
import random
import re
import tracemalloc
from pathlib import Path

import pytest
from instances.sheet_files import SAMPLES, grid, ods, unzipped, xls, xlsx, zipped

import hfsbench.instances
from hfsbench.errors import InputError
from hfsbench.instances.files import read_file
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.load import load
from hfsbench.instances.spreadsheets.template.writer import template_bytes

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error")]
ROUNDS = int(os.environ.get("HFSBENCH_FUZZ", 1))
PLAN = {"Plan": [*grid("Job,Cut,Weld / A,1,2.5 / B,3,4"), ["C", dt.time(1, 30), None]]}
TOKENS = [
    *[
        "",
        "",
        "",
        "-",
        "0",
        "1",
        "2",
        "3",
        "-1",
        "1e999",
        "1e300",
        "9" * 30,
        "1e-9",
        "1,234",
        "1.234",
    ],
    *[
        "NaN",
        "1:30",
        "5 h",
        "3;4",
        "3/-",
        "2026-03-02",
        "01/02/2026",
        "9999-12-31",
        "46094",
        "²",
        "٣",
    ],
    *["Job", "Stage", "Machine", "Machines", "Time", "Due", "Qty", "Total", "Setup", "From", "To"],
    *["Step", "Release", "Power", "Start:", "A", "B", "J1", "J2", "M1", "Cut", "Cut (h)", "Cut x2"],
    *[
        '"',
        "'",
        "\n",
        "\t",
        ";",
        "[",
        "]",
        "{",
        "}",
        ":",
        "&a",
        "*a",
        "<<",
        "null",
        "\0",
        "\\ud800",
    ],
]
OPTIONS = [
    {"start": "2026-03-02"}, {"start": "2026-03-02", "hours": "22-06"}, {"header": 0}, {"header": 2},
    {"layout": "long"}, {"layout": "stages_in_rows"}, {"layout": "jobs_in_rows"}, {"job": "none"},
    {"machines": [2, 1]}, {"stages": ["B", "B"]}, {"stages": []}, {"range": "B2:D4"}, {"due": "C"},
    {"job": "A", "stage": "B", "time": "C"}, {"ignore_rows": 2}, {"ignore": "B"}, {"setups": 1},
    {"quantity": "B"}, {"separator": '"'}, {"encoding": "hex"}, {"clock": "m:ss"}, *[{}] * 20,
]  # fmt: skip


def try_reading(path, content, **options):
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        read_file(path, **options)


def mutated(rng, content):
    pieces = re.split(rb"([^\w.]+)", content)
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(pieces))
        pieces[place] = rng.choice(
            [rng.choice(TOKENS).encode(), rng.choice(pieces), rng.randbytes(1)]
        )
    content = b"".join(pieces)
    return content[: rng.randint(0, len(content))] if rng.random() < 0.1 else content


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_mutated_text_files(tmp_path, seed):
    rng = random.Random(seed)
    examples = Path(hfsbench.instances.__file__).with_name("examples")
    files = {
        path.name: path.read_bytes()
        for path in (*sorted(SAMPLES.glob("*.csv")), *sorted(examples.glob("*")))
    }
    files["shop.json"] = json.dumps(to_document(load("print_shop"))).encode()
    for name, content in list(files.items()) * 30:
        options = rng.choice(OPTIONS) if name.endswith(".csv") else {}
        try_reading(tmp_path / name, mutated(rng, content), **options)


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_tables_of_random_words(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(400):
        pool = rng.sample(TOKENS[:48], 4) + [
            str(rng.randint(1, 9)) for _ in range(rng.randrange(12))
        ]
        sheets = {}
        for name in rng.sample(["Plan", "Setup", "Cut", "Weld", "Jobs"], rng.randint(1, 3)):
            width, labels = rng.randint(1, 6), ["A", "B", "J1", "Cut", "M1", "Machines", "", "1"]
            rows = [rng.choices(TOKENS[26:49], k=width)]
            rows += [
                [rng.choice(labels), *rng.choices(pool, k=width - 1)]
                for _ in range(rng.randrange(7))
            ]
            sheets[name] = [[cell or None for cell in row] for row in rows]
        try_reading(tmp_path / "plan.ods", ods(sheets), **rng.choice(OPTIONS))


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_mutated_workbooks(tmp_path, seed):
    rng = random.Random(seed)
    books = [
        ods(PLAN),
        template_bytes(load("print_shop")),
        (SAMPLES / "stages_in_rows.xlsx").read_bytes(),
    ]
    for book in books * 40:
        parts = unzipped(book)
        name = rng.choice(
            [name for name in parts if "theme" not in name and "docProps" not in name]
        )
        values = list(re.finditer(rb'(?<=>)[^<]+|(?<==")[^"]*', parts[name]))
        for found in sorted(rng.sample(values, 2), key=lambda found: -found.start()):
            new = rng.choice([rng.choice(TOKENS).encode(), rng.choice(values)[0]])
            parts[name] = parts[name][: found.start()] + new + parts[name][found.end() :]
        try_reading(tmp_path / "plan.xlsx", zipped(parts))
    for book in [*books, xls(PLAN), xls(PLAN)] * 30:
        damaged = bytearray(book)
        for _ in range(3):
            damaged[rng.randrange(4, len(book))] = rng.choice([0, 1, 255, rng.randrange(256)])
        try_reading(tmp_path / "plan.xls", bytes(damaged))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_truncated_workbook_says_so(tmp_path, write):
    content = write(PLAN)
    (path := tmp_path / "plan.xlsx").write_bytes(content[: len(content) // 2])
    with pytest.raises(InputError, match="cut short"):
        read_file(path)


def with_sheet(old, new):
    parts = unzipped(xlsx(PLAN))
    assert old in parts["xl/worksheets/sheet1.xml"]
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(old, new)
    return zipped(parts)


def repeating(rows, columns):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>1</text:p></table:table-cell>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    return zipped({"content.xml": f"<table:table>{row}</table:table>"})


PAST_A_LIMIT = {
    "zip bomb": (lambda: with_sheet(b"<sheetData>", b" " * 20_000_000 + b"<sheetData>"), "unzipped"),
    "entities": (lambda: with_sheet(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "a">]><worksheet'), "entities"),
    "far row": (lambda: with_sheet(b'<row r="4"', b'<row r="999999999"'), "rows are past"),
    "far column": (lambda: with_sheet(b'r="C3"', b'r="ZZZZZ3"'), "columns are past"),
    "repeated rows": (lambda: repeating(10**9, 10), "repeated cells"),
    "repeated cells": (lambda: repeating(1, 10**9), "columns are past"),
    "jobs": (lambda: b"Job,Cut\n" + b"".join(b"J%d,5\n" % n for n in range(5001)), "limit of 5,000"),
    "many jobs": (lambda: b"Job,Cut\n" + b"".join(b"J%d,5\n" % n for n in range(99_000)), "limit of 5,000"),
    "stages": (lambda: b",".join(b"M%d" % n for n in range(101)) + b"\n" + b",".join([b"5"] * 101), "limit of 100"),
    "machines": (lambda: b"Job,Cut\nMachines,1000000000\nA,5", "from 1 to 100"),
}  # fmt: skip


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_input_past_a_limit_is_refused_in_little_memory(tmp_path, case):
    make, message = PAST_A_LIMIT[case]
    (path := tmp_path / "plan.csv").write_bytes(make())
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_file(path)
        assert tracemalloc.get_traced_memory()[1] < 50_000_000
    finally:
        tracemalloc.stop()


def test_a_claimed_size_and_a_far_note_cost_nothing(tmp_path):
    note = b'<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t>end</t></is></c></row>'
    for old, new in (
        (b'ref="A1:C4"', b'ref="A1:XFD1048576"'),
        (b"</sheetData>", note + b"</sheetData>"),
    ):
        (path := tmp_path / "plan.xlsx").write_bytes(with_sheet(old, new))
        assert read_file(path).job_names == ("A", "B", "C")


def test_a_long_table_may_have_more_rows_than_there_are_jobs(tmp_path):
    rows = "".join(f"J{job},S{stage},{job % 9 + 1}\n" for job in range(2000) for stage in range(3))
    (path := tmp_path / "plan.csv").write_text(rows)
    assert read_file(path).times.shape == (2000, 3)
