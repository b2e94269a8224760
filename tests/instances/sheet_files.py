"""Writing small spreadsheets in every format, and looking at what was read."""

import datetime as dt
import io
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import openpyxl

from hfsbench.shop.fields import NEVER_DUE

SAMPLES = Path(__file__).with_name("spreadsheets")


def grid(text):
    """Turn ``a,1 / b,2`` into rows of text and numbers."""

    def cell(word):
        try:
            return float(word) if "." in word else int(word)
        except ValueError:
            return word or None

    return [[cell(word) for word in line.strip().split(",")] for line in text.split(" / ")]


def xlsx(sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(sheets):
    import xlwt

    book = xlwt.Workbook()
    codes = {dt.date: "yyyy-mm-dd", dt.datetime: "yyyy-mm-dd hh:mm", dt.time: "h:mm"}
    styles = {kind: xlwt.easyxf(num_format_str=code) for kind, code in codes.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.write(r, c, value, styles.get(type(value), xlwt.Style.default_style))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(sheets):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, dt.date):
            typed = f'"date" office:date-value="{value.isoformat()}"'
        elif isinstance(value, dt.time):
            typed = f'"time" office:time-value="PT{value.hour}H{value.minute}M00S"'
        else:
            typed = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f"<table:table-cell office:value-type={typed}>{text}</table:table-cell>"

    # LibreOffice pads each row and each sheet to its full size.
    blanks = '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    tables = (
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(cell, row))}{blanks}" for row in rows)
        + f'<table:table-row table:number-rows-repeated="1048000">{blanks}</table:table>'
        for name, rows in sheets.items()
    )
    return zipped({"content.xml": f"<office:body>{''.join(tables)}</office:body>"})


def zipped(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def times(instance):
    return (instance.times / instance.ticks_per_unit).tolist()


def due(instance):
    return [None if d == NEVER_DUE else d / instance.ticks_per_unit for d in instance.due.tolist()]
