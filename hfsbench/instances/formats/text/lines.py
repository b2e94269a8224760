"""The lines of a text of numbers, read one at a time so that a huge file costs little."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from hfsbench.errors import InputError
from hfsbench.instances.formats import values
from hfsbench.shop.limits import MAX_JOBS, MAX_STAGES
from hfsbench.tables.cells import text_cell

_LONGEST = 1_000_000  # characters; a line is cut there, and refused if it is read
# A line counts from its first word. Old DOS files end with \x1a.
_LINE = re.compile(rf"[^\s,;\x1a][^\r\n]{{0,{_LONGEST}}}")
_STARTS_WITH_NUMBER = re.compile(r'"?[+-]?[\d.]{1,40}(?:[eE][+-]?\d+)?(?![^\s,;"])')
_NUMBER = re.compile(r"[+-]?[\d.,]*\d\.?(?:[eE][+-]?\d+)?", re.ASCII)
_FLOAT = re.compile(r"\d{1,15}(?:\.\d{0,30})?(?:[eE]\+?0?\d)?", re.ASCII)
_WIDE_DIGIT = re.compile("[\uff10-\uff19]")
_COMMENT = re.compile(r'"?#(?![A-Z]+[!?/])|//|%')  # but #REF! is a broken number
_REMARK = re.compile(r"\s(?:#\s|//)")
_MOST_WORDS = 4 * MAX_JOBS + MAX_STAGES + 1  # a job on every machine, in flexible job shop text


@dataclass(eq=False)
class Line:
    """A line that is not blank. Without a separator, its words are parted by white space."""

    match: re.Match[str]
    separator: str | None

    @cached_property
    def text(self) -> str:
        """The line, from its first word."""
        return self.match[0]

    @property
    def words(self) -> list[str]:
        """The words, without a remark, and the padding and the quotes that a spreadsheet adds."""
        return list(map(_plain, self._split(_MOST_WORDS)))

    @cached_property
    def width(self) -> int:
        """The number of words."""
        return len(self._split(_MOST_WORDS))

    @cached_property
    def is_data(self) -> bool:
        """Whether most of its words are numbers. If not, it is a title or a comment."""
        words = list(filter(None, map(_plain, self._split(10)[:10])))
        numbers = sum(len(word) < 400 and bool(_NUMBER.fullmatch(word)) for word in words)
        return 2 * numbers > len(words) and not _COMMENT.match(self.text)

    def _split(self, most: int) -> list[str]:
        text = self.text
        if "#" in text or "//" in text:
            text = _REMARK.split(text, 1)[0]
        return text.rstrip(' \t,;"').split(self.separator, most)

    @property
    def number(self) -> int:
        """The line's number in the file, from 1."""
        text, start = self.match.string, self.match.start()
        return 1 + (text.count("\n", 0, start) or text.count("\r", 0, start))

    @property
    def is_whole(self) -> bool:
        """Whether it holds only whole numbers."""
        return all(map(is_whole, self.words))

    @property
    def is_numeric(self) -> bool:
        """Whether it starts with a number."""
        return bool(_STARTS_WITH_NUMBER.match(self.text))

    @property
    def has_empty_cells(self) -> bool:
        """Whether it is a spreadsheet's row in which some cells were left blank."""
        text, start = self.match.string, self.match.start()
        padded = text[start - 1 : start] in ("\t", ",", ";") or "\t\t" in self.text
        return padded or "" in self.words or self.text.rstrip('"').endswith(("\t", ",", ";"))

    def check_length(self) -> None:
        """Refuse a line that is past the limit."""
        if len(self.text) > _LONGEST:
            raise InputError(f"Line {self.number} is past the limit of {_LONGEST:,} characters.")

    def numbers(self, count: int, what: str) -> list[float]:
        """Read one number for each of so many jobs or stages."""
        self.check_length()
        if self.width != count:
            is_last = not _LINE.search(self.match.string, self.match.end())
            cut = " The file seems to be cut short." if is_last and self.width < count else ""
            shown = f"over {_MOST_WORDS}" if self.width > _MOST_WORDS else self.width
            raise InputError(
                f"Line {self.number} has {shown} numbers, but there are {count} {what}.{cut}"
            )
        words = self.words
        if all(map(is_whole, words)):  # several times faster, for matrices of setups
            return list(map(float, words))
        return [self._read(place, word) for place, word in enumerate(words)]

    def _read(self, place: int, word: str) -> float:
        try:
            if not values.is_blank(word) and (value := values.number(word, "")) >= 0:
                return value
        except InputError:
            pass
        raise InputError(
            f"Line {self.number}, column {place + 1}: {word[:40]!r} is not a number from 0 up, "
            "such as 12 or 2.5."
        )


def _plain(word: str) -> str:
    """Take off quotes, and write 4 where pandas has 4.0, NumPy 4.0e+00 or a keyboard a wide 4."""
    if word.isascii() and word.isdigit():
        return word
    word = unicodedata.normalize("NFKC", word) if _WIDE_DIGIT.search(word) else word
    word = word.strip().strip('"')
    if _FLOAT.fullmatch(word) and not text_cell(word).doubtful_mark and float(word).is_integer():
        return str(int(float(word)))
    return word


def is_whole(word: str) -> bool:
    """Tell whether a word is a whole number from 0 up."""
    return word.isascii() and word.isdecimal() and len(word) < 40


def separator_in(line: Line) -> str | None:
    """Return the comma or semicolon between a line's numbers, as a spreadsheet saves them."""
    return next((mark for mark in ";," if mark in _REMARK.split(line.text, 1)[0]), None)


def lines_of(text: str, separator: str | None, start: int = 0) -> Iterator[Line]:
    """Yield the lines that are not blank."""
    return (Line(match, separator) for match in _LINE.finditer(text, start))


def refuse_thousands(lines: list[Line]) -> None:
    """Refuse a few numbers such as 1.200 among whole ones."""
    pointed = [(line, w) for line in lines if "." in line.text for w in line.words if "." in w]
    is_few = 0 < 2 * len(pointed) < sum(line.width for line in lines)
    if is_few and all(text_cell(word).doubtful_mark for _, word in pointed):
        line, word = pointed[0]
        raise InputError(
            f"Line {line.number}: the point in {word} may mark decimals or thousands. "
            f"Write {word}0 or {word.replace('.', '')}."
        )


@dataclass(eq=False)
class TextBlock:
    """The lines of one instance.

    Attributes
    ----------
    head
        The line with its sizes, or the two.
    machines
        The second size. In all formats but flexible job shop text it is the number of stages.
    body
        The lines of numbers after those.
    layout
        What the user says that the rows are.
    """

    head: list[Line]
    jobs: int
    machines: int
    body: list[Line]
    layout: str | None = None
