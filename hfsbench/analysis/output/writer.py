"""Writing a report: one page that needs no other file, and each table and figure by itself."""

import io
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import matplotlib.style

from hfsbench.analysis.document import Document, Plot
from hfsbench.analysis.figures.style import SETTINGS, fit_titles
from hfsbench.analysis.output import formats
from hfsbench.analysis.output.latex import as_latex, as_latex_report
from hfsbench.analysis.output.page import Image, as_page
from hfsbench.analysis.print_names import Printer
from hfsbench.analysis.words import series
from hfsbench.errors import HfsbenchError, InputError
from hfsbench.records.files import write_text
from hfsbench.records.reference_fronts import FILE
from hfsbench.schedules.fonts import fonts_for

_WRITTEN = ".files"  # what the last report wrote, so that none of it outlives the next one
_BESIDE = ("report.html", "report.tex", "runs.csv")
_DOTS, _MOST_DOTS = 170, 2_200  # per inch, and across


def write_report(
    document: Document, folder: Path, progress: Callable[[int, int], None] | None = None
) -> Path:
    """Write every file, and return the page. ``progress`` gets the figures done and their total."""
    unprinted = {table.name: table for table in document.tables}
    document = Printer(document.print_names).document(document)
    tables, plots = document.tables, document.plots
    for parts in (tables, plots):
        if repeated := [n for n, uses in Counter(each.name for each in parts).items() if uses > 1]:
            raise ValueError(f"Two parts of the report are named {repeated[0]}.")
    files = [f"tables/{table.name}.{suffix}" for table in tables for suffix in ("csv", "md", "tex")]
    files += [f"figures/{plot.name}.{suffix}" for plot in plots for suffix in ("pdf", "png")]
    latex = {table.name: as_latex(table) for table in tables}
    try:
        _prepare(folder, files)
        write_text(folder / "runs.csv", formats.as_csv(document.runs))
        if document.reference_fronts:
            write_text(folder / FILE, document.reference_fronts)
        for table in tables:
            write_text(folder / f"tables/{table.name}.csv", formats.as_csv(unprinted[table.name]))
            write_text(folder / f"tables/{table.name}.md", formats.as_markdown(table))
            write_text(folder / f"tables/{table.name}.tex", latex[table.name])
        texts = {cell for table in tables for row in table.rows for cell in row[: table.keys]}
        texts |= {heading for table in tables for heading in table.full_header}
        fonts = fonts_for(map(str, texts))
        images = {}
        for done, plot in enumerate(plots, 1):
            images[plot.name] = _save(plot, folder / "figures", fonts)
            if progress:
                progress(done, len(plots))
    except OSError as error:
        raise HfsbenchError(f"Cannot write the report in {folder}: {error.strerror}.") from None
    drawn = {name for name, image in images.items() if isinstance(image, Image)}
    write_text(folder / "report.tex", as_latex_report(document, drawn))
    write_text(folder / "report.html", as_page(document, latex, images))
    return folder / "report.html"


def _prepare(folder: Path, files: list[str]) -> None:
    """Clear away the last report. The folder may be a manuscript's, whose own files must stay."""
    earlier: set[str] = set()
    with suppress(FileNotFoundError):
        earlier = {*_BESIDE, *(folder / _WRITTEN).read_text("utf-8").splitlines()}
    if foreign := [n for n in (*_BESIDE, *files) if n not in earlier and (folder / n).exists()]:
        raise InputError(
            f"The report would replace {series(foreign, 3)} in {folder}, which no report wrote. "
            "Name another folder with --out, or move what is in the way."
        )
    for name in ("tables", "figures"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for path in (*folder.glob("tables/*"), *folder.glob("figures/*")):
        if path.relative_to(folder).as_posix() in earlier:
            path.unlink()
    write_text(folder / _WRITTEN, "\n".join(files))


def _save(plot: Plot, folder: Path, fonts: list[str]) -> Image | str:
    """Write a figure's two files and return them, or else say why it cannot be drawn."""
    settings: list[Any] = ["default", {**SETTINGS, "font.family": fonts}]
    with matplotlib.style.context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a letter that no installed font has
        try:
            figure = plot.draw()
        except InputError as error:  # a run folder that has lost a file
            return str(error)
        if engine := figure.get_layout_engine():  # once, instead of with a draft for each file
            engine.execute(figure)
            figure.set_layout_engine(None)
            fit_titles(figure)
        png, pdf = io.BytesIO(), io.BytesIO()
        figure.savefig(png, format="png", dpi=min(_DOTS, _MOST_DOTS / figure.get_figwidth()))
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    (folder / f"{plot.name}.png").write_bytes(png.getvalue())
    (folder / f"{plot.name}.pdf").write_bytes(pdf.getvalue())
    return Image(png.getvalue(), pdf.getvalue(), figure.get_figwidth())
