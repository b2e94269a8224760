"""Data of the user's own, for jobs, stages, machines and the shop."""

import numpy as np
import openpyxl
import pytest

from hfsbench import InputError, load, make_instance
from hfsbench.costs.needs import require
from hfsbench.instances.saving import save
from hfsbench.instances.spreadsheets.template.writer import save_template

PLAIN = {"times": [[1, 2], [3, 4]], "machines": [2, 1]}
SHOP = """
extra: {crew: 2, distance: [[0, 4], [-4, null]]}
stages:
  - name: Cut
    extra: {noise: 80}
    machines:
      - {name: Old, extra: {wear: 3, change: [[0, 1], [2, 0]]}}
      - {name: New, extra: {wear: 1}}
  - {name: Sew}
jobs:
  - {name: Coat, times: {Cut: 1, Sew: 2}, extra: {price: 120, hands: [1, 2, 3]}}
  - {name: Shirt, times: {Cut: 3, Sew: 4}, extra: {price: 35, hands: [4, 5, 6]}}
"""
NONE = [[np.nan, np.nan], [np.nan, np.nan]]
ARRAYS = {
    "extra": {"price": [120, 35], "hands": [[1, 2, 3], [4, 5, 6]]},
    "stage_extra": {"noise": [80, np.nan]},
    "machine_extra": {"wear": [3, 1, np.nan], "change": [[[0, 1], [2, 0]], NONE, NONE]},
    "shop_extra": {"crew": 2, "distance": [[0, 4], [-4, np.nan]]},
}


def read(tmp_path, text=SHOP):
    (tmp_path / "shop.yaml").write_text(text)
    return load(tmp_path / "shop.yaml")


def test_a_file_gives_each_owner_its_arrays(tmp_path):
    shop = read(tmp_path)
    for owner, given in zip(("job", "stage", "machine", "shop"), ARRAYS.values(), strict=True):
        np.testing.assert_equal(dict(shop.extra_of(owner)), given)
    assert list(shop.extra) == ["price"]
    assert shop.fingerprint == make_instance(**PLAIN, **ARRAYS).fingerprint


@pytest.mark.parametrize("name", ["copy.yaml", "copy.json"])
def test_export_keeps_it(name, tmp_path):
    save(read(tmp_path), tmp_path / name)
    assert load(tmp_path / name).fingerprint == make_instance(**PLAIN, **ARRAYS).fingerprint


def test_the_owner_the_shape_and_the_values_are_in_the_fingerprint():
    changes = [
        {},
        {"extra": {"x": [1, 2]}},
        {"extra": {"x": [[1], [2]]}},
        {"stage_extra": {"x": [1, 2]}},
        {"shop_extra": {"x": [1, 2]}},
        {"shop_extra": {"x": [1, 3]}},
        {"shop_extra": {"x": [[1, 2]]}},
        {"shop_extra": {"x": 0}},
    ]
    assert len({make_instance(**PLAIN, **each).fingerprint for each in changes}) == len(changes)


def test_needs_name_the_owner_that_lacks_a_field(tmp_path):
    shop = read(tmp_path)
    require(shop, ["crew", "distance", "hands", "price"])
    with pytest.raises(InputError) as refusal:
        require(shop, ["noise", "change", "age"])
    assert str(refusal.value) == (
        "'noise' of stage 'Sew', 'change' of machine 'New', the extra field 'age'"
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[4, 5, 6]", "7", "job 'Shirt' is a number, but an earlier job's is a list of 3"),
        ("[-4, null]", "[4]", "Row 2 of 'distance' .* has 1 values, but there are 2 in the first"),
        ("[-4, null]", "[4, [1]]", "Each item in row 2 of 'distance' .* must be a number"),
        ("crew: 2", "crew: two", "'crew' in the extra fields of the shop must be a number"),
        ("crew: 2", "crew: []", "'crew' .* is an empty list"),
        ("crew: 2", "crew: -1e101", "Too large a crew"),
        ("noise: 80", "wear: 80", "'wear' belongs both to a stage and to a machine"),
    ],
)
def test_a_mistake_in_a_file_is_named(old, new, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, SHOP.replace(old, new))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"machine_extra": {"x": [1, 2]}}, r"x needs the shape \(3,\), by machine"),
        ({"extra": {"x": np.ones((3, 2))}}, r"x needs the shape \(2, 2\), by job"),
        ({"shop_extra": {"x": np.ones((2, 2, 2))}}, "needs a number, a list or a matrix"),
    ],
)
def test_a_wrong_shape_is_named(given, words):
    with pytest.raises(InputError, match=words):
        make_instance(**PLAIN, **given)


def test_numbers_that_are_not_given_count_towards_the_limit(tmp_path, monkeypatch):
    """One machine of three has a matrix of four, and two have a number: 3 × 4 + 3."""
    monkeypatch.setattr("hfsbench.instances.formats.native.extra.MAX_NUMBERS", 14)
    with pytest.raises(InputError, match="15 numbers are past the limit"):
        read(tmp_path)


@pytest.mark.parametrize("name", ["setup_times", "processing_times"])
def test_a_matrix_named_as_in_a_published_format_survives_json(name, tmp_path):
    shop = make_instance(**PLAIN, shop_extra={name: [[0, 4], [4, 0]]})
    save(shop, tmp_path / "shop.json")
    assert load(tmp_path / "shop.json").extra_of("shop")[name].tolist() == [[0, 4], [4, 0]]


def test_factories_copy_each_machines_data_and_keep_the_rest(tmp_path):
    read(tmp_path)
    shop = load(tmp_path / "shop.yaml", factories=2)
    assert shop.machine_names[:4] == ("F1/Old", "F1/New", "F2/Old", "F2/New")
    np.testing.assert_equal(shop.extra_of("machine")["wear"], [3, 1, 3, 1, np.nan, np.nan])
    assert shop.extra_of("machine")["change"][2].tolist() == [[0, 1], [2, 0]]
    for owner, key in (("job", "extra"), ("stage", "stage_extra"), ("shop", "shop_extra")):
        np.testing.assert_equal(dict(shop.extra_of(owner)), ARRAYS[key])


def edited_template(tmp_path, **cells):
    save_template(read(tmp_path), tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    for cell, value in cells.items():
        book["Extra data"][cell] = value
    book.save(tmp_path / "shop.xlsx")
    return tmp_path / "shop.xlsx"


@pytest.mark.slow
def test_the_template_keeps_it_and_inspect_shows_it(cli, tmp_path):
    path = edited_template(tmp_path)
    assert load(path).fingerprint == make_instance(**PLAIN, **ARRAYS).fingerprint
    shown = " ".join(cli("inspect", path).out.split())
    assert "change 1 of 3 machines a 2 × 2 matrix 0 to 2" in shown
    assert "hands 2 of 2 jobs a list of 3 1 to 6" in shown
    assert "crew the shop a number 2" in shown


# Rows 2 to 4 of the sheet hold Coat's list of hands.
@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"A2": "plant"}, "row 2, column A.*unknown owner 'plant'"),
        ({"B2": "Cot"}, "row 2, column B.*Did you mean 'Coat'"),
        ({"B2": None}, "row 2, column B.*job's name is missing"),
        ({"A2": "shop"}, "row 2, column B.*the shop takes no name"),
        ({"D3": 1}, "row 3, column C.*given twice"),
        ({"C2": "price"}, "row 2, column C.*given twice"),
        ({"D3": 1.5}, "row 3, column D.*must be a whole number"),
        ({"E3": 1}, "row 3, column C.*'row' and 'column' for all values"),
        ({"D3": 1_000_000}, "lacks row 2 of 'hands' of job 'Coat'"),
        ({"F2": "many"}, "row 2, column F"),
    ],
)
def test_a_mistake_on_the_sheet_is_named(cells, words, tmp_path):
    with pytest.raises(InputError, match=words):
        load(edited_template(tmp_path, **cells))


def test_a_users_own_sheet_of_that_name_is_left_out_with_a_note(tmp_path):
    shop = load(edited_template(tmp_path, A1="supplier"))
    assert "Left out: sheet 'Extra data'." in shop.notes
