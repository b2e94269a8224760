"""A table as CSV, Markdown and LaTeX. Names from users' files stay text in each."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator

from hfsbench.analysis.document import Cell, Table
from hfsbench.analysis.words import digits
from hfsbench.tables.writing import csv_text, no_formula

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
}  # fmt: skip
_PLAIN_LETTERS = "ßæÆøØłŁœŒı"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"


def cells(table: Table) -> list[list[str]]:
    """Write every cell as a reader sees it. A column of whole numbers gets no decimals."""
    columns = []
    for at, column in enumerate(zip(*table.rows, strict=True)):
        whole = all(value.is_integer() for value in column if isinstance(value, float))
        write = table.formats.get(at, "{:.0f}".format if whole else digits)
        columns.append(
            ["–" if v is None else write(v) if isinstance(v, float) else _line(v) for v in column]
        )
    return [list(row) for row in zip(*columns, strict=True)]


def text_columns(table: Table) -> list[bool]:
    """Tell which columns hold text, and so align to the left."""
    return [any(isinstance(row[at], str) for row in table.rows) for at in range(len(table.header))]


def as_csv(table: Table) -> str:
    """Write unrounded values. Text that a spreadsheet would run starts with an apostrophe."""

    def safe(value: Cell) -> Cell:
        return no_formula(value) if isinstance(value, str) else value

    return csv_text(map(safe, row) for row in (table.header, *table.rows))


def as_markdown(table: Table) -> str:
    """Write a pipe table under its title."""

    def escape(text: str) -> str:
        return re.sub(r"[\\`*\[\]<>|$~&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", _line(text))

    rule = [":--" if is_text else "--:" for is_text in text_columns(table)]
    body = [
        [f"**{escape(c)}**" if (r, at) in table.best else escape(c) for at, c in enumerate(row)]
        for r, row in enumerate(cells(table))
    ]
    lines = [f"| {' | '.join(row)} |" for row in (map(escape, table.header), rule, *body)]
    return "\n".join([f"**{escape(table.title)}.** {escape(table.note)}".strip(), "", *lines, ""])


def as_latex(table: Table) -> str:
    """Write floats that need booktabs alone. A table too long or too wide is continued."""
    shown, is_text = cells(table), text_columns(table)
    widths = [
        min(
            _LONGEST_CELL,
            max(_length(text) for text in (*_folded(title), *(row[at] for row in shown))),
        )
        for at, title in enumerate(table.header)
    ]
    groups = list(_column_groups(widths, table.keys))
    widest = max(sum(widths[at] + 1.5 for at in group) for group in groups)
    size = next((size for size, room in _WIDTHS.items() if widest <= room), r"\scriptsize")
    overhangs = widest > max(_WIDTHS.values())
    per_page = _ROWS_A_PAGE // max(
        (_length(text) // _LONGEST_CELL + 1 for row in shown for text in row), default=1
    )
    wrapped = rf"p{{{0.5 * _LONGEST_CELL:g}em}}"
    lines = [r"% Needs \usepackage{booktabs}"]
    pages = [(g, top) for g in groups for top in range(0, len(shown) or 1, per_page or 1)]
    for page, (group, top) in enumerate(pages):
        kinds = (wrapped if widths[at] == _LONGEST_CELL else _side(is_text[at]) for at in group)
        caption = f"{table.title} (continued)." if page else f"{table.title}. {table.note}"
        if page % 10 == 9:
            lines.append(r"\clearpage")  # LaTeX holds only so many waiting floats
        lines += [
            r"\begin{table}[htbp]",
            rf"\centering{size}\setlength{{\tabcolsep}}{{3pt}}",
            rf"\caption{{{latex(caption.strip())}}}",
        ]
        if page == 0:
            lines.append(rf"\label{{tab:{table.name}}}")
        if overhangs:
            lines.append(r"\centerline{%")
        lines += [
            rf"\begin{{tabular}}{{{''.join(kinds)}}}",
            r"\toprule",
            " & ".join(_heading(table.header[at], is_text[at]) for at in group) + r" \\",
            r"\midrule",
        ]
        for r, row in enumerate(shown[top : top + (per_page or 1)], top):
            if table.keys > 1 and r > top and row[0] != shown[r - 1][0]:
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
    text = unicodedata.normalize("NFC", _line(text))
    return "".join(map(_letter, re.sub("-(?=-)", "-\0", text))).replace("\0", "{}")


def _letter(letter: str) -> str:
    if letter in _LATEX or letter.isascii():
        return _LATEX.get(letter, letter)
    parts = unicodedata.normalize("NFD", letter)
    is_accented = parts[0].isascii() and len(parts) == 2 and parts[1] in _ACCENTS
    if letter in _PLAIN_LETTERS or (is_accented and letter < "\u017f"):
        return letter
    if "α" <= letter <= "ω" and letter != "ς":
        return f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
    return f"{{[}}U+{ord(letter):04X}{{]}}"


def _cell(text: str, is_text: bool, is_best: bool) -> str:
    text = latex(text) if is_text else re.sub("^-(?=[0-9])", "$-$", latex(text))
    return rf"\textbf{{{text}}}" if is_best else text


def _heading(title: str, is_text: bool) -> str:
    lines = list(map(latex, _folded(title)))
    if len(lines) == 1:
        return lines[0]
    return rf"\shortstack[{_side(is_text)}]{{" + r"\\".join(lines) + "}"


def _side(is_text: bool) -> str:
    return "l" if is_text else "r"


def _length(text: str) -> int:
    """Estimate the width of a text, in digits."""
    return sum(10 if "U+" in _letter(c) else 2 if c in "%&@MWm#" else 1 for c in text)


def _folded(title: str) -> list[str]:
    return textwrap.wrap(title, 11, break_long_words=False, break_on_hyphens=False) or [""]


def _column_groups(widths: list[int], keys: int) -> Iterator[list[int]]:
    group = list(range(keys))
    for at in range(keys, len(widths)):
        too_wide = sum(widths[each] + 1.5 for each in (*group, at)) > _WIDEST
        if too_wide and len(group) > keys:
            yield group
            group = list(range(keys))
        group.append(at)
    yield group


def _line(value: object) -> str:
    text = str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
