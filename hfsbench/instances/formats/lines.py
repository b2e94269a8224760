"""The lines of a text of numbers, read one at a time so that a huge file costs little."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from hfsbench.errors import InputError
from hfsbench.instances.formats import fields
from hfsbench.shop.limits import MAX_JOBS, MAX_STAGES, check_limit, check_size

_LONGEST = 1_000_000  # characters; a line is cut there, and refused if it is read
# A line counts from its first word. Old DOS files end with \x1a.
_LINE = re.compile(rf"[^\s,;\x1a][^\r\n]{{0,{_LONGEST}}}")
_STARTS_WITH_NUMBER = re.compile(r'"?[+-]?[\d.]{1,40}(?![^\s,;"])', re.ASCII)
_MOST_WORDS = 2 * MAX_JOBS


@dataclass
class Line:
    """A line that is not blank. Without a separator, its words are parted by white space."""

    match: re.Match[str]
    separator: str | None

    @cached_property
    def text(self) -> str:
        """The line, from its first word."""
        return self.match[0]

    @cached_property
    def words(self) -> list[str]:
        """The words, without the padding and the quotes that a spreadsheet adds."""
        words = self.text.rstrip(' \t,;"').split(self.separator, _MOST_WORDS)
        return [word.strip().strip('"') for word in words]

    @property
    def number(self) -> int:
        """The line's number in the file, from 1."""
        text, start = self.match.string, self.match.start()
        return 1 + (text.count("\n", 0, start) or text.count("\r", 0, start))

    @property
    def is_whole(self) -> bool:
        """Whether it holds only whole numbers."""
        return all(word.isascii() and word.isdecimal() and len(word) < 40 for word in self.words)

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

    def numbers(self, count: int, what: str) -> list[float]:
        """Read one number for each of so many jobs or stages."""
        if len(self.text) > _LONGEST:
            raise InputError(f"Line {self.number} is past the limit of {_LONGEST:,} characters.")
        found = len(self.words)
        if found != count:
            is_last = not _LINE.search(self.match.string, self.match.end())
            cut = " The file seems to be cut short." if is_last and found < count else ""
            shown = f"over {_MOST_WORDS}" if found > _MOST_WORDS else found
            raise InputError(
                f"Line {self.number} has {shown} numbers, but there are {count} {what}.{cut}"
            )
        if self.is_whole:  # several times faster, for matrices of setups
            return list(map(float, self.words))
        return [self._read(place) for place in range(count)]

    def _read(self, place: int) -> float:
        word = self.words[place]
        try:
            if not fields.is_blank(word) and (value := fields.number(word, "")) >= 0:
                return value
        except InputError:
            pass
        raise InputError(
            f"Line {self.number}, column {place + 1}: {word[:40]!r} is not a number from 0 up, "
            "such as 12 or 2.5."
        )


def lines_of(text: str, separator: str | None, start: int = 0) -> Iterator[Line]:
    """Yield the lines that are not blank."""
    return (Line(match, separator) for match in _LINE.finditer(text, start))


def next_line(lines: Iterator[Line], what: str) -> Line:
    """Take the line that should hold something."""
    for line in lines:
        return line
    raise InputError(f"The file ends before {what}. It seems to be cut short.")


def next_rows(lines: Iterator[Line], count: int, what: str) -> list[Line]:
    """Take a row of times for each of so many jobs or stages."""
    rows = list(islice(lines, count))
    if len(rows) < count:
        raise InputError(
            f"There are {count} {what} but {len(rows)} rows of times. The file seems to be cut "
            "short."
        )
    return rows


def read_sizes(words: list[str]) -> tuple[int, int]:
    """Read the numbers of jobs and of stages."""
    jobs, stages = map(int, words)
    check_limit(jobs, MAX_JOBS, "jobs")
    check_limit(stages, MAX_STAGES, "stages")
    check_size(jobs, [1] * stages)
    return jobs, stages
