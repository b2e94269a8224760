"""Names that are short enough for a figure, and still say how an algorithm's settings differ."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


Settings = dict[str, str]
_LONGEST = 30  # letters


def short_names(entries: Iterable[str]) -> dict[str, str]:
    """Give each entry, such as ``ga (population=100, elite=2)``, a distinct name that fits."""
    groups: dict[tuple[str, bool], dict[str, Settings]] = defaultdict(dict)
    for entry in sorted(entries):
        algorithm, _, rest = entry.partition(" (")
        words = re.split(r", (?=[\w.]+=)", rest.removesuffix(")"))
        settings = dict(word.split("=", 1) for word in words if "=" in word)
        groups[algorithm, bool(settings)][entry] = settings
    names: dict[str, str] = {}
    for (algorithm, _), own in groups.items():
        for spelling in _spellings(algorithm, own):
            is_distinct = len({*spelling, *names.values()}) == len(spelling) + len(names)
            if is_distinct and max(map(len, spelling)) <= _LONGEST:
                names.update(zip(own, spelling, strict=True))
                break
        else:
            for entry in own:
                names[entry] = f"{shorten(algorithm, _LONGEST - 15)} (variant {len(names) + 1})"
    return names


def shorten(text: str, longest: int) -> str:
    """Cut the middle from a long name, since names tend to differ at their ends."""
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"


def _spellings(algorithm: str, entries: dict[str, Settings]) -> Iterator[list[str]]:
    """Yield the names of one algorithm's entries, from the fullest to the shortest."""
    yield list(entries)
    every = list(entries.values())
    if keys := _distinguishing_keys(every):
        rest = ", …" if any(own.keys() - keys for own in every) else ""
        for letters in (_LONGEST, 4, 3):
            labels = [re.sub(rf"([^._]{{{letters}}})[^._]+", r"\1", key) for key in keys]
            if len(set(labels)) == len(labels):
                pairs = list(zip(labels, keys, strict=True))
                texts = [", ".join(f"{a}={own.get(key)}" for a, key in pairs) for own in every]
                yield [f"{algorithm} ({text}{rest})" for text in texts]
        texts = [", ".join(str(own.get(key)) for key in keys) for own in every]
        yield [f"{algorithm} ({text}{rest})" for text in texts]
        yield [shorten(f"{algorithm} ({text}{rest})", _LONGEST) for text in texts]
    yield [shorten(entry, _LONGEST) for entry in entries]


def _distinguishing_keys(every: list[Settings]) -> list[str]:
    """Choose few parameters that tell all the settings apart, in their own order."""
    keys = list(dict.fromkeys(key for own in every for key in own))
    chosen: list[str] = []

    def told_apart(*more: str) -> int:
        return len({tuple(own.get(key) for key in (*chosen, *more)) for own in every})

    while told_apart() < told_apart(*keys):
        chosen.append(max(keys, key=told_apart))
    return [key for key in keys if key in chosen]


def file_stems(items: Iterable[T], name_of: Callable[[T], str] = str) -> Iterator[tuple[str, T]]:
    """Yield each item after a part of a file's name that is distinct on any file system."""
    named = [
        (re.sub(r"[^a-z0-9_]+", "-", name_of(item).lower()).strip("-")[:60], item) for item in items
    ]
    uses = Counter(stem for stem, _ in named)
    for at, (stem, item) in enumerate(named, 1):
        yield stem if stem and uses[stem] == 1 else f"{stem}--{at}", item
