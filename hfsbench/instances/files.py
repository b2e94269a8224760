"""Reading an instance file: which reader its content needs."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from hfsbench.errors import InputError
from hfsbench.instances.formats.documents import parse_json, parse_yaml
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.formats.text.no_format import (
    check_first_row,
    is_like_a_table,
    no_format,
    refuse_unless_table,
)
from hfsbench.instances.formats.text.read import TEXT_OPTIONS, adapt, read_published
from hfsbench.instances.spreadsheets.decisions import DecisionLog, ExplainedInstance
from hfsbench.instances.spreadsheets.options import SheetOptions, sheet_options
from hfsbench.instances.spreadsheets.read import read_sheets
from hfsbench.instances.spreadsheets.template.reader import is_template, read_template
from hfsbench.parameters import defaults_of, values_of
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_STAGES, MAX_YAML_BYTES, check_limit
from hfsbench.tables.delimited import read_delimited
from hfsbench.tables.encoding import decode
from hfsbench.tables.files import errors_naming, read_content
from hfsbench.tables.workbook import is_workbook, read_workbook

_YAML = (".yaml", ".yml")
_NATIVE = (*_YAML, ".json")
_TABLES = (".csv", ".tsv", ".tab", ".xls", ".xlsx", ".xlsm", ".ods")
_NATIVE_START = re.compile(r"\A\s*\{|^(stages|jobs):\s*($|[\[#&])", re.MULTILINE)
_LARGE_TEXT = 10_000_000  # characters
_FIRST_LINES = re.compile(r"(?:[^\n]*+\n){150}")


def file_options(path: Path) -> dict[str, Any]:
    """Return the options that `read_file` takes for this file, with their defaults."""
    return {} if path.suffix.lower() in _NATIVE else defaults_of(SheetOptions)


def read_file(path: Path, **options: Any) -> Instance:
    """Read an instance. Every error starts with the file's path."""
    return explain_file(path, **options).instance


def explain_file(path: Path, **options: Any) -> ExplainedInstance:
    """Read an instance, with each decision that its reading took."""
    checked = sheet_options(options)
    with errors_naming(path):
        if path.suffix.lower() in _YAML:
            check_limit(path.stat().st_size, MAX_YAML_BYTES, "bytes of YAML")
        return read_as(path, read_content(path), checked)


def read_one_of(path: Path, index: int, options: dict[str, Any]) -> Instance:
    """Read one of the instances of a file in a published format, counted from 1."""
    with errors_naming(path):
        for name, value in options.items():
            if value is not None and name not in TEXT_OPTIONS:
                raise InputError(f"instance.{name} cannot be combined with instance.index.")
        checked = sheet_options(options)
        text, _ = decode(read_content(path), checked.encoding)
        if instance := read_published(text, path.stem, index, checked.layout):
            return adapt(instance, checked.machines, checked.time_unit)
        if checked.layout:
            raise InputError(
                f"instance.layout={checked.layout} cannot be combined with instance.index here: "
                "the text fits no published format with that layout."
            )
        raise InputError("instance.index is for files in a published format, and this is in none.")


def read_as(path: Path, content: bytes, options: SheetOptions) -> ExplainedInstance:
    """Read an instance as if a file of this path had this content."""
    if is_workbook(content):
        sheets = read_workbook(content)
        if is_template(sheets):
            return read_template(sheets, path.stem, options)
        return read_sheets(sheets, path.stem, options, DecisionLog())
    text, guessed = decode(content, options.encoding)
    del content  # it may take 200 MB
    return _read_text(text, guessed, path, options)


def _read_text(
    text: str, guessed_encoding: str, path: Path, options: SheetOptions
) -> ExplainedInstance:
    if not text or text.isspace():
        raise InputError("The file is empty.")
    suffix = path.suffix.lower()
    given = {name for name, value in values_of(options).items() if value is not None}
    may_be_published = given <= set(TEXT_OPTIONS) and options.layout != "long"
    if may_be_published and (found := read_published(text, path.stem, layout=options.layout)):
        return ExplainedInstance(adapt(found, options.machines, options.time_unit))
    if suffix in _NATIVE or (suffix not in _TABLES and _NATIVE_START.search(text[:100_000])):
        if replace(options, rules=None) != SheetOptions():
            raise InputError("A native file takes no options for spreadsheets; edit the file.")
        is_json = suffix == ".json" or (suffix not in _YAML and text.lstrip().startswith("{"))
        return ExplainedInstance(
            _read_json(text, path) if is_json else read_native(parse_yaml(text), path.stem)
        )
    is_said_to_be_table = not may_be_published or bool(options.layout)
    if not is_said_to_be_table:
        refuse_unless_table(text)
    log = DecisionLog()
    if guessed_encoding:
        log.record("Encoding", f"text read as {guessed_encoding}", "encoding")
    _refuse_too_wide(text, options)
    sheet = read_delimited(text, options.separator)
    log.record("Separator", f"cells separated by {sheet.separator!r}", "separator", brief=False)
    if not is_said_to_be_table and (ambiguity := check_first_row(sheet)):
        log.record("Jobs", f"{ambiguity} (see instance.ignore_rows)", "ignore_rows")
    try:
        return read_sheets([sheet], path.stem, options, log)
    except InputError as error:
        if is_said_to_be_table or is_like_a_table(sheet, suffix in _TABLES):
            raise
        raise no_format(f"If it is meant as a table: {error}") from None


def _read_json(text: str, path: Path) -> Instance:
    document = parse_json(text)
    try:
        return read_native(document, path.stem)
    except InputError as error:
        top = document if isinstance(document, dict) else {}
        stages = top.get("stages")
        if "format" in top or (isinstance(stages, list) and all(type(s) is dict for s in stages)):
            raise
        raise no_format(f"If it is meant as a native file: {error}") from None


def _refuse_too_wide(text: str, options: SheetOptions) -> None:
    """Find far too many stages in the first lines of a large text, before reading the rest."""
    start = _FIRST_LINES.match(text) if len(text) > _LARGE_TEXT else None
    if not start or 2 * start.end() > len(text) or options.range:
        return
    try:
        sheet = read_delimited(start[0], options.separator)
        if max(sheet.widths.values(), default=0) <= 3 * MAX_STAGES:
            return
        top = {cell.text for row in list(sheet.rows.values())[:5] for cell in row[1:]}
        labels = [row[0].text for row in sheet.rows.values()]
        if len(top.intersection(labels)) < 0.9 * len(labels):  # else a matrix of setups
            read_sheets([sheet], "", options, DecisionLog())
    except InputError as error:
        if "stages are past the limit" in str(error):
            raise InputError(f"The stages are past the limit of {MAX_STAGES}.") from None
