"""What the cells of a workbook read as, whichever program wrote it."""

import datetime as dt
import io
import re
import struct

import openpyxl
import pytest
from instances.sheet_files import SAMPLES, grid, unzipped, xls, xlsx, zipped
from openpyxl.chart import BarChart
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.xml.constants import ARC_CONTENT_TYPES, SHARED_STRINGS, SHEET_MAIN_NS

from hfsbench.errors import InputError
from hfsbench.tables.cells import Kind
from hfsbench.tables.workbook import read_workbook

pytestmark = pytest.mark.filterwarnings("error")
SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"
ROWS = grid("Job,Cut / A,1 / B,2.5")
TEXTS = [["Job", "Cut"], ["A", "1"], ["B", "2.5"]]


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def edited(part, old, new, content=None):
    parts = unzipped(content or xlsx({"Plan": ROWS}))
    parts[part], count = re.subn(old.encode(), new.encode(), parts[part])
    assert count
    return zipped(parts)


def texts(content):
    return [[cell.text for cell in row] for row in read_workbook(content)[0].rows.values()]


def formatted(value, code):
    book = openpyxl.Workbook()
    book.active["A1"] = value
    book.active["A1"].number_format = code
    return saved(book)


@pytest.mark.parametrize(
    ("value", "code", "kind", "text", "unit"),
    [
        (7, "000", Kind.NUMBER, "007", ""),
        (2.5, '0.0 "h"', Kind.NUMBER, "2.5", "hour"),
        (0.25, "0%", Kind.TEXT, "25%", ""),
        (60, "Standard", Kind.NUMBER, "60", ""),
        (60, "STANDARD", Kind.NUMBER, "60", ""),
        (60.5, "h:mm", Kind.CLOCK, "1452:00", ""),  # the 29 February that 1900 did not have
        (3_000_000, "h:mm", Kind.NUMBER, "3000000", ""),
        (0.0625, "h:mm", Kind.CLOCK, "1:30", ""),
        (1.5, "h:mm", Kind.CLOCK, "36:00", ""),
        (-0.5, "[h]:mm", Kind.CLOCK, "-12:00", ""),
        (2.25, "yyyy-mm-dd hh:mm", Kind.CLOCK, "54:00", ""),
        (46083.5, "dd.mm.yyyy", Kind.DATE, "2026-03-02 12:00:00", ""),
        (500_000, "dd.mm.yyyy", Kind.NUMBER, "500000", ""),
        (True, "General", Kind.TEXT, "TRUE", ""),
    ],
)
def test_a_number_reads_as_its_format_shows_it(value, code, kind, text, unit):
    cell = read_workbook(formatted(value, code))[0].at(0, 0)
    assert (cell.kind, cell.text, cell.unit) == (kind, text, unit)


def test_dates_in_every_way_of_storing_them():
    east_asian = edited(STYLES, 'numFmtId="14"', 'numFmtId="31"', formatted(46083, "mm-dd-yy"))
    assert texts(east_asian) == [["2026-03-02"]]
    for setting, value in (("epoch", CALENDAR_MAC_1904), ("iso_dates", True)):
        book = openpyxl.Workbook()
        setattr(book, setting, value)
        book.active.append([dt.date(2026, 3, 2)])
        assert texts(saved(book)) == [["2026-03-02"]]


@pytest.mark.parametrize(
    ("cell", "kind", "text"),
    [
        ("><f>1+2</f><v>3</v>", Kind.NUMBER, "3"),
        ("><f>1+2</f>", Kind.ERROR, "a formula without a saved value"),
        ("><f>1+2</f><v/>", Kind.ERROR, "a formula without a saved value"),
        (' t="str"><f>""</f>', Kind.ERROR, "a formula without a saved value"),
        (' t="str"><f>""</f><v/>', Kind.BLANK, ""),
        (' t="e"><f>1/0</f><v>#DIV/0!</v>', Kind.ERROR, "#DIV/0!"),
        ('><f t="shared" si="0" ref="B2:B3">SUM(D1#)</f><v>3</v>', Kind.NUMBER, "3"),
        (' t="d"><v>2026-03-02T00:00:00</v>', Kind.DATE, "2026-03-02"),
    ],
)
def test_a_formula_reads_as_its_saved_value(cell, kind, text):
    content = edited(SHEET, '<c r="B2".*?</c>', f'<c r="B2"{cell}</c>')
    assert read_workbook(content)[0].at(1, 1)[:2] == (kind, text)


def test_hidden_rows_hidden_sheets_and_merged_cells():
    book = openpyxl.Workbook()
    book.create_chartsheet("Chart").add_chart(BarChart())
    second = book.create_sheet("Second")
    second.sheet_state = "hidden"
    second["B3"] = 1
    second.merge_cells("B3:D4")
    second.row_dimensions[3].hidden = True
    assert [(s.name, s.hidden, s.hidden_rows, s.merged) for s in read_workbook(saved(book))] == [
        ("Sheet", False, set(), []),
        ("Second", True, {2}, [(2, 1, 3, 3)]),
    ]


FILTER = '<filterColumn colId="0"><customFilters><customFilter operator="?" val="A"/>'
QUIRKS = {
    "no places": (SHEET, r' r="\w+"', ""),
    "rows out of order": (SHEET, '(<row r="1".*?</row>)(.*</row>)', r"\2\1"),
    "too small a size": (SHEET, 'ref="A1:B3"', 'ref="A1"'),
    "a vast merged cell": (
        SHEET, "</sheetData>",
        '</sheetData><mergeCells><mergeCell ref="C4:XFD1048576"/></mergeCells>',
    ),
    "an odd filter": (
        SHEET, "</sheetData>",
        f'</sheetData><autoFilter ref="A1:B3">{FILTER}</customFilters></filterColumn></autoFilter>',
    ),
    "an odd view": (SHEET, "<sheetFormatPr ", '<sheetFormatPr widthPt="3" '),
    "an odd tab": ("xl/workbook.xml", "<sheet ", '<sheet tabId="1" '),
    "an odd window": ("xl/workbook.xml", "<workbookView ", '<workbookView odd="1" '),
    "an unknown style": (SHEET, 'r="B2"', 'r="B2" s="9"'),
    "an empty fill": (STYLES, "<fill>.*?</fill>", "<fill/>"),
    "an odd font": (STYLES, 'family val="2"', 'family val="34"'),
    "an odd style": (STYLES, "<xf ", '<xf xxid="1" '),
    "an odd date of creation": ("docProps/core.xml", r"\d{4}-\d\d-\d\dT", "today "),
}  # fmt: skip


@pytest.mark.parametrize("quirk", QUIRKS)
def test_the_quirks_of_other_programs_do_not_matter(quirk):
    assert texts(edited(*QUIRKS[quirk])) == TEXTS


def test_tags_with_a_prefix():
    prefixed = edited(SHEET, "xmlns=", "xmlns:x=", edited(SHEET, r"<(/?)(\w)", r"<\1x:\2"))
    assert texts(prefixed) == TEXTS


def test_strict_open_xml():
    parts = unzipped(xlsx({"Plan": ROWS}))
    usual = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
    strict = {name: re.sub(usual, rb"purl.oclc.org/ooxml/\1", parts[name]) for name in parts}
    assert texts(zipped(strict)) == TEXTS


def test_escaped_characters_in_names():
    assert texts(xlsx({"Plan": [["a_x000D_b", "a_x005F_x0041_"]]})) == [["a\rb", "a_x0041_"]]


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("<t>a_x005F_x0041_</t>", "a_x0041_"),
        ('<r><t>Cut</t></r><r><rPr><b/></rPr><t xml:space="preserve"> (h)</t></r>', "Cut (h)"),
        ('<t>切断</t><rPh sb="0" eb="2"><t>セツダン</t></rPh><phoneticPr fontId="1"/>', "切断"),
    ],
)
def test_shared_strings_as_excel_writes_them(stored, text):
    parts = unzipped(edited(SHEET, '<c r="B1".*?</c>', '<c r="B1" t="s"><v>1</v></c>'))
    strings = f'<sst xmlns="{SHEET_MAIN_NS}"><si><t/></si><si>{stored}</si></sst>'
    listed = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{SHARED_STRINGS}"/></Types>'
    parts["xl/sharedStrings.xml"] = strings.encode()
    parts[ARC_CONTENT_TYPES] = parts[ARC_CONTENT_TYPES].replace(b"</Types>", listed.encode())
    assert texts(zipped(parts))[0] == ["Job", text]
    del parts[ARC_CONTENT_TYPES]  # the strings are then sought in their usual place
    assert texts(zipped(parts))[0] == ["Job", text]


@pytest.mark.parametrize(("old", "new"), [('<row r="3"', '<row r="2"'), ('r="A2"', 'r="C2"')])
def test_cells_out_of_order_are_refused_and_not_dropped(old, new):
    with pytest.raises(InputError, match="damaged"):
        read_workbook(edited(SHEET, old, new))


def test_a_missing_sheet_is_refused_and_not_dropped():
    parts = unzipped(xlsx({"Plan": ROWS, "More": ROWS}))
    del parts[SHEET]
    with pytest.raises(InputError, match="damaged"):
        read_workbook(zipped(parts))


def test_an_xls_file_whose_short_sectors_link_in_a_circle():
    content = bytearray(xls({"Plan": ROWS}))
    table = len(content) // 512 - 1  # the number of a sector that is added
    links, directory = (512 * (1 + struct.unpack_from("<i", content, at)[0]) for at in (76, 48))
    content += bytes(512)  # in which every short sector leads to the first
    struct.pack_into("<i", content, links + 4 * table, -2)
    struct.pack_into("<ii", content, 60, table, 1)
    struct.pack_into("<ii", content, directory + 116, 0, 4096)  # where short sectors are kept
    struct.pack_into("<ii", content, directory + 128 + 116, 0, 100)  # the workbook is short
    with pytest.raises(InputError, match="circle"):
        read_workbook(bytes(content))


def test_the_names_of_parts_may_differ_in_case_and_slashes():
    parts = unzipped((SAMPLES / "stages_in_rows.xlsx").read_bytes())
    renamed = {name.upper().replace("/", "\\"): parts[name] for name in parts}
    assert texts(zipped(renamed)) == texts(zipped(parts)) != []


def test_entities_are_refused_outside_the_sheets_too():
    with pytest.raises(InputError, match="entities"):
        read_workbook(edited(STYLES, "<styleSheet", '<!DOCTYPE s [<!ENTITY a "a">]><styleSheet'))
