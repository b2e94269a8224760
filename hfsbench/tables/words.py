"""What headings mean, in the languages of ``words.toml``."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path

_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
_SIGNS = str.maketrans(
    {"№": " no ", "#": " no ", "%": " percent ", "¢": " ct "} | dict.fromkeys("€$£¥₹₽₺₩", " eur ")
)
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]")
_BRACKETS = re.compile(r"[(\[{（［【]([^)\]}）］】]*)[)\]}）］】]")
_UNIT_AT_END = re.compile(r"(%|°[CF]|[\s_,]([€$£]|kg|mm|cm|sqm|k[wW]h?|rpm|EUR|USD|pct))$")
_LONGEST = 200  # characters of a heading that are looked at
_PER = re.compile(r"([^\W\d]+)\W{0,2}(?:/|\b(?:per|pro|par|por|je)\b)\s*([^\W\d]+)", re.IGNORECASE)
_PER_MANY = re.compile(
    r"(?:\b(?:s|sec|min|h|hrs?|hours|std)\.?\s*/|\b(?:per|pro|par|por|je)\s)\s*(1[,. ]?000|100?)\b",
    re.IGNORECASE,
)
TIME_UNITS = ("second", "minute", "hour", "day")
_FINER = {"day": "hour", "hour": "minute", "minute": "second", "second": "second"}
# One of these words settles a heading's meaning. The others count only if nothing is beside them.
_DECISIVE = ("due", "release", "setup", "total", "quantity", "other")
_PLAIN = ("machines", "delivery", "time", "stage", "step", "machine", "job", "name", "id")


def fold(text: str) -> str:
    """Drop case, accents and spacing, so that two spellings of a name compare equal."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text)
        text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parts))
    return " ".join(text.casefold().translate(_LETTERS).split())


@lru_cache(maxsize=20_000)
def _tokens(text: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:_LONGEST])  # DueDate, but not kWh
    spelt = re.sub("° ?[CF]\\b|℃", " deg ", spaced).translate(_SIGNS)
    return tuple(re.findall(r"[^\W\d_]+|\d+", fold(spelt)))


@cache
def _vocabulary() -> dict[str, list[str]]:
    lists = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))
    for group in ("units", "weekdays", "urgency", "months"):
        lists.update(lists.pop(group))
    return {meaning: words.split() for meaning, words in lists.items()}


@cache
def _pattern(*meanings: str, exact: bool = False) -> re.Pattern[str]:
    """Match any word with one of the meanings; unless ``exact``, with what is joined to it."""
    words = sorted((w for each in meanings for w in _vocabulary()[each]), key=len, reverse=True)
    return re.compile("|".join(_word_pattern(word, exact) for word in words))


def _word_pattern(word: str, exact: bool) -> str:
    core = " ".join(_tokens(word))
    if _UNSPACED.search(word):
        return core if exact else rf"\b\w*{core}\w*" if len(core) > 1 else rf"\b{core}\b"
    before, after = (r"\w*" if end == "*" else "" for end in (word[0], word[-1]))
    return rf"\b{before}{core}{after}\b"


def mentions(text: str, *meanings: str) -> bool:
    """Tell whether a text holds a word with one of the meanings."""
    spelt = " ".join(_tokens(text))
    return any(_pattern(meaning).search(spelt) for meaning in meanings)


def says_only(text: str, *meanings: str) -> bool:
    """Tell whether a text has the first meaning, and beyond that only the others and fillers."""
    rest = " ".join(_tokens(text))
    if not _pattern(meanings[0]).search(rest):
        return False
    for meaning in (*meanings, "filler", *TIME_UNITS):
        rest = _pattern(meaning).sub("", rest)
    return not rest.strip()


def consists_of(text: str, *meanings: str) -> bool:
    """Tell whether a text has no word beyond those with the meanings, and fillers.

    This is stricter than `says_only`: a time unit counts as a word, and so does every character
    of a Chinese, Japanese or Korean heading.
    """
    rest = " ".join(_tokens(text))
    for meaning in (*meanings, "filler"):
        rest = _pattern(meaning, exact=True).sub("", rest)
    return not rest.strip()


def is_about(text: str, *meanings: str, beside: Sequence[str] = ()) -> bool:
    """Tell whether a text has one of the meanings, and no other word than those ``beside`` it."""
    return mentions(text, *meanings) and consists_of(text, *meanings, *beside)


def without_brackets(heading: str) -> str:
    """Return a heading without its brackets, unless it has nothing else."""
    return _BRACKETS.sub(" ", heading[:_LONGEST]).strip() or heading


def in_brackets(heading: str) -> str:
    """Return what a heading has in brackets."""
    return " ".join(_BRACKETS.findall(heading[:_LONGEST])).strip()


def has_other_unit(heading: str) -> bool:
    """Tell a heading such as ``Yield (%)`` or ``Area m²``, whose unit is none of time.

    ``Drill (8 mm)`` and ``Oven (A)`` are names.
    """
    inside = in_brackets(heading)
    text = re.sub(r"\b(c?m|ft|in)[23²³]", "sqm", inside or heading[:_LONGEST])
    if re.search(r"[\d:]", text) or split_unit(heading)[1]:
        return False
    if not inside:
        return _UNIT_AT_END.search(text) is not None
    is_unit = consists_of(text, "other_unit", "pieces", "measure", "period", *TIME_UNITS)
    return (is_unit and mentions(text, "other_unit")) or text in ("W", "MW", "g", "t", "l", "ft")


@lru_cache(maxsize=20_000)
def meaning_of(heading: str) -> str:
    """Return what a heading says that its column holds, or "" if it is a name of its own."""
    bare = without_brackets(heading)
    if mentions(bare, "never") or _describes_stage(heading):
        return "other"
    if mentions(bare, "process") and not mentions(bare, "setup", "due"):
        return "process"
    if re.search(r"\d|\s[A-Z]$", bare):  # "Machine 2" and "Line D" are names
        return ""
    if says_only(bare, "machine", "quantity", "machines") and mentions(bare, "quantity"):
        return "machines"
    if says_only(bare, "machines", "id", "machine", "stage", "release") or re.fullmatch(
        r"nombre de machines|(number|no) of \w+ machines", fold(bare)
    ):
        return "machines"
    # "Run qty" is no time, but "Time per qty" is.
    is_amount = mentions("".join(_tokens(bare)[-1:]), "amount") and not _PER.search(bare)
    if not is_amount and says_only(bare, "time", "job", "quantity", "step", "stage", "machine"):
        return "other" if mentions(bare, "other") else "time"
    for meaning in _DECISIVE:
        # "Release agent" and "Colour bath" are stages; "Due to customer" is still a due date.
        if says_only(bare, meaning, *_DECISIVE, *_PLAIN) or (
            meaning in ("due", "setup", "total") and mentions(bare, meaning)
        ):
            return meaning
    for meaning in _PLAIN:
        if says_only(bare, meaning, *_PLAIN):
            return meaning
    if _UNSPACED.search(bare) is None and says_only(bare, "quantity", "job", "following"):
        return "quantity"
    if _is_count(bare):
        is_of_machines = is_about(bare, "machines", "machine", "equipment", beside=("counting",))
        return "machines" if is_of_machines else "other"
    return "time" if unit_named(bare) and len(bare) > 1 else ""


def _describes_stage(heading: str) -> bool:
    """Tell a heading such as ``Operators``, ``Rate (pcs/h)`` or ``Oven temperature``."""
    bare = without_brackets(heading)
    is_timed = split_unit(heading)[1] or is_other_throughput(heading)
    if len(_tokens(bare)) > 1 and mentions(_tokens(bare)[-1], "attribute") and not is_timed:
        return True
    beside = ("id", "counting", "machine", "stage", "step", "other")
    return any(says_only(bare, meaning, *beside) for meaning in ("figure", "people"))


def _is_count(heading: str) -> bool:
    """Tell a heading such as ``Number of holes``, ``Pcs per box`` or ``Tonnes``."""
    if len(heading) > 2 and _pattern("measure").fullmatch(fold(heading)):
        return True
    ratio = _PER.fullmatch(heading)
    if ratio and mentions(ratio[1], "pieces") and not unit_named(ratio[2]):
        return True
    return _pattern("counting").match(" ".join(_tokens(heading))) is not None


def throughput_unit(heading: str) -> str:
    """Return the time unit of a heading such as ``Cut (pcs/h)``, or "" if it is no throughput."""
    for what, per in _PER.findall(heading[:_LONGEST]):
        if _pattern("pieces").fullmatch(fold(what)) and (unit := unit_named(per)):
            return unit
    return ""


def is_other_throughput(heading: str) -> bool:
    """Tell a heading such as ``Mix (kg/h)`` or ``Cut (pcs/shift)``, which gives no time."""
    return any(
        (mentions(what, "measure") and unit_named(per))
        or (mentions(what, "pieces", "measure") and mentions(per, "period"))
        for what, per in _PER.findall(heading[:_LONGEST])
    )


def is_unknown_throughput(heading: str) -> bool:
    """Tell a heading such as ``Fill (bottles/h)`` or ``Boards per hour``, in unknown pieces.

    ``Cut/h`` and ``Cut (time/h)`` give a time's unit.
    """
    inside = in_brackets(heading)
    for ratio in _PER.finditer(inside or heading[:_LONGEST]):
        what, per = ratio.groups()
        is_plural = re.fullmatch("[a-z]+[^s]s", what)
        is_counted = len(what) > 2 and (inside or is_plural or "/" not in ratio[0])
        if is_counted and unit_named(per) and not mentions(what, "time", "pieces", *TIME_UNITS):
            return True
    return False


def pieces_timed(*texts: str) -> int:
    """Return how many pieces a time is for, by the first heading or title that says.

    That is 100 for ``min/100 pcs``, and 0 for the whole job, as in ``Oven (min/batch)``.
    """
    for text in texts:
        if lot := _PER_MANY.search(text[:_LONGEST]):
            return int(re.sub(r"\D", "", lot[1]))
        pers = [fold(per) for _, per in _PER.findall(text[:_LONGEST])]
        if any(map(_pattern("pieces").fullmatch, pers)) or throughput_unit(text):
            return 1
        about_times = mentions(text, "time", *TIME_UNITS)
        if about_times and any(map(_pattern("batch").fullmatch, pers)):
            return 0
        if says_only(text, "total", "time") or (text == texts[0] and mentions(text, "whole")):
            return 0
    return 1


@lru_cache(maxsize=20_000)
def unit_named(text: str) -> str:
    """Return the time unit that a text is the name of, as in ``h`` or ``min/piece``, or "".

    A throughput such as ``pcs/h`` gives the unit that suits the time of one piece.
    """
    if _PER.fullmatch(text) and (per := throughput_unit(text)):
        return _FINER[per]
    words = [word for word in _tokens(text) if word not in ("in", "en", "em", "w", "v", "в")]
    if len(words) > 1 and not (re.search(r"/|\b(per|pro|par|por|je)\b", text) and len(words) < 4):
        return ""
    for unit in TIME_UNITS:
        if words and _pattern(unit).fullmatch(words[0]):
            return unit
    return ""


def split_unit(heading: str) -> tuple[str, str]:
    """Take the unit off a heading such as ``Cut (min)`` or ``cut_hours``."""
    if len(heading) > _LONGEST:
        return heading, ""
    if _PER.fullmatch(heading) and throughput_unit(heading):
        return heading, unit_named(heading)
    for found in _BRACKETS.finditer(heading):
        before, _, last = found[1].rpartition(" ")  # "est. h"
        if unit := unit_named(found[1]) or (unit_named(last) if is_about(before, "filler") else ""):
            rest = f"{heading[: found.start()].rstrip()}{heading[found.end() :]}".strip()
            return rest or heading, unit
    for pattern in (
        r"(.+?)[\s_,/]+(?:in |en |em )?(\w+\s*/\s*\w+)\.?",
        r"(.+?)[\s_,/]+(?:in |en |em )?([^\W_]+)\.?",
    ):
        ending = re.fullmatch(pattern, heading, re.DOTALL)
        # "Line D" and "Oven S" are names, but "Cut h" has a unit.
        if ending and (len(ending[2]) > 1 or ending[2] in "hsч") and unit_named(ending[2]):
            return ending[1], unit_named(ending[2])
    if len(heading) > 1 and (unit := unit_named(heading)):
        return heading, unit
    return heading, _unit_among_words(heading)


def _unit_among_words(heading: str) -> str:
    """Return the unit of a heading such as ``Hours cutting``, ``CutHrs`` or ``Cut (std hrs)``.

    In ``Cure (24 hrs)``, ``Hours: 8``, ``Hours per day`` and ``Days until due`` it is not that.
    """
    units = set(map(unit_named, _pattern("plain_unit").findall(" ".join(_tokens(heading)))))
    if len(units) != 1 or mentions(heading, "due", "release"):
        return ""
    is_setting = re.search(r"[:=]\s*\d[\W\d]*$", heading) and not mentions(heading, "stage", "step")
    if is_setting or re.search(r"\d ?[hmsd]", heading):
        return ""
    is_ratio = any(unit_named(per) or mentions(per, "period") for _, per in _PER.findall(heading))
    return "" if is_ratio else units.pop()


def unit_in_note(note: str) -> str:
    """Return the unit that a note such as "All times in hours" gives, or ""."""
    words = _tokens(note)
    about_times = mentions(note, "time", "unit_word")
    about_times |= says_only(note, "plain_unit", "machine", "job", "stage")
    named = {unit_named(inside) for inside in _BRACKETS.findall(note[:_LONGEST])}
    for before, word in zip(("", *words), words, strict=False):
        after_in = before in ("in", "en", "em", "w", "v", "i", "в")
        if (after_in if len(word) < 3 else (about_times and not before.isdigit())) or (
            after_in and len(words) <= 4
        ):
            named.add(unit_named(word))
    if _UNSPACED.search(note) and (unspaced := re.search(r"(?:单位|單位|単位|단위)\W*(\w+)", note)):
        named.add("hour" if unspaced[1] in ("時間", "시간") else unit_named(unspaced[1]))
    named.discard("")
    is_about_other = mentions(note, "due", "setup", "hours", "lead_time") or (
        mentions(note, "delivery", "release") and not mentions(note, "time")
    )
    return named.pop() if len(named) == 1 and not is_about_other else ""


def month_named(word: str) -> int:
    """Return the number of a month, or 0."""
    return next((m for m in range(1, 13) if _pattern(str(m)).fullmatch(fold(word))), 0)


def in_english(days: str) -> str:
    """Spell the weekdays of a text such as ``Montag-Freitag`` as ``mon-fri``."""
    days = re.sub(r" (bis|a|au|al|tot|through|thru) ", "-", fold(days[:_LONGEST]))
    for day in ("mon", "tue", "wed", "thu", "fri", "sat", "sun"):
        days = _pattern(day).sub(day, days)
    return re.sub(r"\s*(/|&|\band\b)\s*", ",", days.replace(".", ""))


def name_key(name: str) -> str:
    """Return a key under which ``Oven-2`` and ``oven 2`` are equal."""
    return " ".join(_tokens(name.replace("#", " "))) or name


def contains_name(text: str, name: str) -> bool:
    """Tell whether a title or heading holds a name as whole words."""
    inner = " ".join(_tokens(name))
    return bool(inner) and (
        f" {inner} " in f" {' '.join(_tokens(text))} "
        or (_UNSPACED.search(inner) is not None and name in text)
    )


def unit_within(label: str) -> str:
    """Return the time unit in a label such as ``Interval (h)`` or ``Rate, EUR/h``, or ""."""
    per = re.search(r"(?:/|\bper |\bpro |\bpar |\bpor )\s*([^\W\d]+)", label[:_LONGEST])
    hourly = "hour" if mentions(label, "hourly_rate") else ""
    return split_unit(label)[1] or (unit_named(per[1]) if per else "") or hourly
