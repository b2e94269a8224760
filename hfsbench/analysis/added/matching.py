"""Finding the instance that a name in someone's table stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from hfsbench.analysis.print_names import instance_name
from hfsbench.errors import nearest
from hfsbench.instances.sets.catalogue import SETS
from hfsbench.tables.name_keys import same_name
from hfsbench.tables.words import fold

_SUFFIX = re.compile(r"\.(txt|json|ya?ml|csv|xlsx?|ods|dat)$", re.IGNORECASE)
_MOST_SUGGESTIONS = 50  # since each compares a name with all
_Index = dict[tuple[str, ...], set[str]]


class Matcher:
    """Matches names whatever their case, separators, leading zeros, folder and extension.

    Parameters
    ----------
    aliases
        Pairs of an instance's name in the report and a name that it was run under.
    sources
        Pairs of that name and what the instance was made from, as ``ta001_buffer0`` is from
        ``ta001``. These serve only for a name that fits no alias.
    """

    def __init__(
        self, aliases: Iterable[tuple[str, str]], sources: Iterable[tuple[str, str]]
    ) -> None:
        self._exact: dict[str, set[str]] = defaultdict(set)
        self._loose: _Index = defaultdict(set)
        self._sources: _Index = defaultdict(set)
        for name, alias in aliases:
            self._exact[same_name(name)].add(name)
            for spelling in (name, *_spellings(alias)):
                self._loose[_key(spelling)].add(name)
        for name, source in sources:
            for spelling in _spellings(source):
                self._sources[_key(spelling)].add(name)
        self.examples = " or ".join(next(iter(own)) for own in list(self._exact.values())[:2])
        self._suggested = 0
        self.find = cache(self._find)

    def why_not(self, typed: str) -> str:
        """Say why a name has no instance."""
        if several := self._candidates(typed):
            return f"it could be {' or '.join(sorted(several)[:4])}"
        self._suggested += 1
        if self._suggested <= _MOST_SUGGESTIONS:
            names = {name.rpartition("/")[2] for own in self._exact.values() for name in own}
            if near := nearest(typed, sorted(names)):
                return f"no run is on this instance; the nearest is '{near}'"
        return "no run is on this instance"

    def is_source(self, typed: str) -> bool:
        """Tell whether a name is only that of what its instance was made from."""
        return same_name(typed) not in self._exact and not _look_up(typed, self._loose)

    def _find(self, typed: str) -> str | None:
        found = self._candidates(typed)
        return next(iter(found)) if len(found) == 1 else None

    def _candidates(self, typed: str) -> set[str]:
        if exact := self._exact.get(same_name(typed)):
            return exact
        return _look_up(typed, self._loose) or _look_up(typed, self._sources)


def _spellings(name: str) -> tuple[str, ...]:
    return name, name.rpartition("/")[2], instance_name(name)


def _look_up(typed: str, index: _Index) -> set[str]:
    *folders, file = _SUFFIX.sub("", typed.strip()).replace("\\", "/").split("/")
    whole = index.get(_key("/".join([*folders[-1:], file])))
    if whole or not folders or folders[-1] in SETS:  # two sets may use one name
        return whole or set()
    return index.get(_key(file), set())


def _key(name: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=\d)\s*[x×]\s*(?=\d)", " ", fold(name))
    pieces = re.findall(r"[^\W\d_]+|\d+", text)
    pieces = [piece for piece in pieces if piece not in ("instance", "instancia")] or pieces
    return tuple(re.sub(r"^0+(?=\d)", "", piece) for piece in pieces) or (name,)
