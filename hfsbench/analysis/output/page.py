"""The report as one page, which carries its own tables and figures and needs no other file."""

import base64
import hashlib
from dataclasses import dataclass, replace
from importlib import resources

import jinja2

from hfsbench import __version__
from hfsbench.analysis.document import Document, ReportTable
from hfsbench.analysis.output import formats

_MOST_ROWS = 10_000  # of one table; with more, a browser is slow to open the page


@dataclass(frozen=True)
class Image:
    """A figure's two files, and its width in inches."""

    png: bytes
    pdf: bytes
    width: float


def as_page(document: Document, latex: dict[str, str], images: dict[str, Image | str]) -> str:
    """Write the page, given each table's LaTeX, and each figure or else why it is left out."""
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.tests["table"] = lambda part: isinstance(part, ReportTable)
    environment.filters["base64"] = _base64
    script = _source("report.js")
    return environment.from_string(_source("report.html.jinja")).render(
        document=document,
        latex=latex,
        images=images,
        cells=lambda table: formats.cells(replace(table, rows=table.rows[:_MOST_ROWS])),
        text_columns=formats.text_columns,
        style=_source("report.css"),
        script=script,
        script_hash=_base64(hashlib.sha256(script.encode()).digest()),
        version=__version__,
    )


def _source(name: str) -> str:
    return resources.files("hfsbench.analysis.output").joinpath(name).read_text("utf-8")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
