"""A table as LaTeX, and the report as a document that takes in its tables and figures."""

import re
import textwrap
import unicodedata
from collections.abc import Container, Iterator

from hfsbench.analysis.document import Document, Plot, ReportTable
from hfsbench.analysis.output.formats import cells, one_line, text_columns

_ROWS_A_PAGE = 44
# How many digits fit across the text of LaTeX's article class, in each size of type.
_WIDTHS = {r"\small": 68, r"\footnotesize": 74, r"\scriptsize": 80}
_WIDEST = 106  # in the smallest type, on a page with margins of an inch
_LONGEST_CELL = 30  # letters; a column with longer text wraps
_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},  # \\ and rules would take them as arguments
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}",
    "–": "--", "—": "---", "−": "$-$", "×": r"$\times$", "÷": r"$\div$", "²": "$^2$",
    "…": r"\dots{}", "’": "'", "‘": "`", "“": "``", "”": "''", "°": r"$^\circ$", "ο": "o",
    "→": r"$\rightarrow$", "±": r"$\pm$", "³": "$^3$", "·": r"$\cdot$", "†": r"\dag{}",
}  # fmt: skip
_PLAIN_LETTERS = "ßæÆøØłŁœŒı"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_PREAMBLE = r"""% Compile this in its own folder: pdflatex report.tex
\documentclass{article}
\usepackage[margin=1in]{geometry}
\usepackage{booktabs,graphicx}
\renewcommand{\topfraction}{1}\renewcommand{\textfraction}{0}
\setcounter{topnumber}{6}\setcounter{totalnumber}{6}\setlength{\belowcaptionskip}{4pt}
\sloppy
\begin{document}"""
_MOST_FLOATS = 12  # between two page breaks, since LaTeX holds only so many that wait


def as_latex_report(document: Document, drawn: Container[str]) -> str:
    """Write the answer, the caveats and each section. ``drawn`` names the figures that exist."""
    lines = [_PREAMBLE, rf"\section*{{{latex(document.title)}}}", latex(document.scope)]
    for cost, sentences in document.answers.items():
        lines += ["", _paragraph(" ".join([*sentences, f"Cost model: {cost}."]))]
    if document.caveats:
        items = (rf"\item {_paragraph(caveat)}" for caveat in document.caveats)
        lines += [r"\begin{itemize}", *items, r"\end{itemize}"]
    for section in document.sections:
        lines += ["", rf"\clearpage\section{{{latex(section.title)}}}"]
        for count, part in enumerate(section.parts, 1):
            if isinstance(part, str):
                lines += [_paragraph(part), ""]
            elif isinstance(part, ReportTable):
                lines.append(rf"\input{{tables/{part.name}.tex}}")
            elif part.name in drawn:
                lines += _figure(part)
            if count % _MOST_FLOATS == 0:
                lines.append(r"\clearpage")
    return "\n".join([*lines, r"\end{document}", ""])


def as_latex(table: ReportTable) -> str:
    """Write floats that need booktabs alone. A table too long or too wide is continued."""
    shown, is_text = cells(table), text_columns(table)
    titles = [column.title for column in table.columns]
    sides = ["l" if each else "r" for each in is_text]
    widths = [
        min(_LONGEST_CELL, max(map(_length, [*_folded(title), *(row[at] for row in shown)])))
        for at, title in enumerate(titles)
    ]
    for heading, span in table.spans():
        needed = max(map(_length, _folded(heading, len(span))))
        widths[span[0]] += max(0, needed - sum(widths[at] + 1 for at in span))
    groups = list(_column_groups(table, widths))
    widest = max(sum(widths[at] + 1.5 for at in group) for group in groups)
    size = next((size for size, room in _WIDTHS.items() if widest <= room), r"\scriptsize")
    overhangs = widest > max(_WIDTHS.values())
    longest = max((_length(text) for row in shown for text in row), default=0)
    per_page = _ROWS_A_PAGE // (longest // _LONGEST_CELL + 1) or 1
    padding = 6 if widest + 1.5 * max(map(len, groups)) <= min(_WIDTHS.values()) else 3
    lines = [r"% Needs \usepackage{booktabs}"]
    pages = [(g, top) for g in groups for top in range(0, len(shown) or 1, per_page)]
    for page, (group, top) in enumerate(pages):
        caption = f"{table.title}, continued." if page else f"{table.title}. {table.note}"
        if page % 10 == 9:
            lines.append(r"\clearpage")  # LaTeX holds only so many waiting floats
        lines += [
            r"\begin{table}[htbp]",
            rf"\centering{size}\setlength{{\tabcolsep}}{{{padding}pt}}",
            rf"\caption{{{_paragraph(caption)}}}",
        ]
        if page == 0:
            lines.append(rf"\label{{tab:{table.name}}}")
        if overhangs:
            lines.append(r"\centerline{%")
        lines += [
            rf"\begin{{tabular}}{{{''.join(sides[at] for at in group)}}}",
            r"\toprule",
            *_group_headings(table, group),
            " & ".join(_heading(titles[at], sides[at]) for at in group) + r" \\",
            r"\midrule",
        ]
        for r, row in enumerate(shown[top : top + per_page], top):
            if r > top and row[0].startswith("average"):
                lines.append(r"\midrule")
            elif table.keys > 1 and r > top and row[0] != shown[r - 1][0]:
                lines.append(r"\addlinespace")
            texts = (_cell(row[at], is_text[at], (r, at) in table.best) for at in group)
            lines.append(" & ".join(texts) + r" \\")
        lines += [
            r"\bottomrule",
            r"\end{tabular}}" if overhangs else r"\end{tabular}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def latex(text: str) -> str:
    """Escape text. A letter that pdfLaTeX cannot set appears as its code point."""
    text = unicodedata.normalize("NFC", one_line(text))
    return "".join(map(_letter, re.sub("-(?=-)", "-\0", text))).replace("\0", "{}")


def _paragraph(text: str) -> str:
    """Escape running text, in which a long word, such as a path or a list, may be broken."""
    words = latex(text).split()
    return " ".join(_breakable(word) if len(word) > _LONGEST_CELL else word for word in words)


def _breakable(escaped: str) -> str:
    return re.sub(r"[/+=,](?! )|\\_", r"\g<0>\\allowbreak{}", escaped)


def _letter(letter: str) -> str:
    if letter in _LATEX or letter.isascii():
        return _LATEX.get(letter, letter)
    parts = unicodedata.normalize("NFD", letter)
    is_accented = parts[0].isascii() and len(parts) == 2 and parts[1] in _ACCENTS
    if letter in _PLAIN_LETTERS or (is_accented and letter < "\u017f"):
        return letter
    if letter in "ΓΔΘΛΞΠΣΦΨΩ" or ("α" <= letter <= "ω" and letter != "ς"):
        name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.title() if letter.isupper() else name.lower()}$"
    return f"{{[}}U+{ord(letter):04X}{{]}}"


def _cell(text: str, is_text: bool, is_best: bool) -> str:
    is_long = is_text and _length(text) > _LONGEST_CELL
    text = latex(text)
    if not is_text:
        text = re.sub("^-(?=[0-9])", "$-$", text)
        text = re.sub(r"e-0*(\d+)$", r"$\\cdot$10\\textsuperscript{--\1}", text)
    if is_best:
        text = rf"\textbf{{{text}}}"
    if is_long:
        text = _breakable(text)
        return rf"\parbox[t]{{{0.5 * _LONGEST_CELL:g}em}}{{\raggedright {text}\strut}}"
    return text


def _heading(title: str, side: str, columns: int = 1) -> str:
    lines = list(map(latex, _folded(title, columns)))
    if len(lines) == 1:
        return lines[0]
    return rf"\shortstack[{side}]{{" + r"\\".join(lines) + "}"


def _group_headings(table: ReportTable, columns: list[int]) -> list[str]:
    headings, rules = [], []
    for title, span in table.spans(columns):
        if title:
            first, count = columns.index(span[0]) + 1, len(span)
            title = rf"\multicolumn{{{count}}}{{c}}{{{_heading(title, 'c', count)}}}"
            rules.append(rf"\cmidrule(lr){{{first}-{first + count - 1}}}")
        headings.append(title)
    return [" & ".join(headings) + r" \\", "".join(rules)] if rules else []


def _length(text: str) -> int:
    """Estimate the width of a text, in digits."""
    return sum(10 if "U+" in _letter(c) else 2 if c in "%&@MWm#" else 1 for c in text)


def _folded(title: str, columns: int = 1) -> list[str]:
    width = max(11, 6 * columns)
    return textwrap.wrap(title, width, break_long_words=False, break_on_hyphens=False) or [""]


def _column_groups(table: ReportTable, widths: list[int]) -> Iterator[list[int]]:
    group = list(range(table.keys))
    for _, span in table.spans(range(table.keys, len(widths))):
        too_wide = sum(widths[each] + 1.5 for each in (*group, *span)) > _WIDEST
        if too_wide and len(group) > table.keys:
            yield group
            group = list(range(table.keys))
        group += span
    yield group


def _figure(plot: Plot) -> list[str]:
    size = r"width=\linewidth,height=0.85\textheight,keepaspectratio"
    return [
        r"\begin{figure}[!htbp]\centering",
        rf"\includegraphics[{size}]{{figures/{plot.name}.pdf}}",
        rf"\caption{{{_paragraph(f'{plot.title}. {plot.note}')}}}\label{{fig:{plot.name}}}",
        r"\end{figure}",
    ]
