"""What a heading in a table of results says that its column holds."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from hfsbench.tables.words import fold

_ROLES = {
    "instance": r"(test |benchmark )?(instances?|inst|problems?|prob|cases?|files?|benchmarks?)"
    r"( ?(name|id|no))?|name|data ?set|instanz|instancia",
    "algorithm": r"(algorithms?|algo?|methods?|(meta)?heuristics?|solvers?|approach)( ?name)?"
    r"|algorithmus|algoritmo|algorithme|verfahren",
    "run": r"seed|run|rep|replicate|replication|repetition|trial",
    # Figures that are no fitness. A letter counts only by itself, since IG-T is an algorithm.
    "other": r"[nmstk]|n ?[x×] ?m|#|no|nr|id|index|jobs?|stages?|machines?|size|runs|year|rank",
}
_OTHER = re.compile(
    r"%|\b(time|runtime|cpu|secs?|seconds?|ms|sd|std|stdev|stddev|deviation|dev|variance|a?rpd|"
    r"a?rpi|rdi|a?pd|gap|error|lb|lower|median|evaluations|evals|n?fes|nfe|iterations|seed|σ|"
    r"hv|hyper-? ?volumes?|igd|spacing|coverage)\b(?!-)|\(s\)"
)
_KNOWN = r"best[ _-]?known|bks|bkv|ub|upper(?:[ _-]?bound)?|opt|optimum|optimal|reference|ref"
_STATISTICS = {
    "best": r"best|min|minimum",
    "mean": r"mean|avg|ave|aver|average",
    "worst": r"worst|max|maximum",
    "run": r"(?:run|seed|rep|trial)[ _]?\d+",
}
_FITNESS = r"fitness|objective(?:[ _]function)?|obj|value|result|cost|solution|bounds?"
_UNIT = re.compile(r"[(\[](min|minutes|h|hours|days|kwh)\.?[)\]]", re.IGNORECASE)
_MAKESPAN = r"c[ _]?max|makespan"


class Heading(NamedTuple):
    """The meaning of a column.

    Attributes
    ----------
    role
        ``instance``, ``algorithm``, ``run``, ``other``, or else ``fitness`` or ``known`` (an
        upper bound or the best known value), for which the rest say more.
    algorithm
        What remains of the heading beside the words that are understood.
    statistic
        ``best``, ``mean``, ``worst``, ``run``, or nothing.
    measure
        The cost model or measure that it names, if any.
    """

    role: str
    algorithm: str = ""
    statistic: str = ""
    measure: str = ""


def role_of(text: str) -> str:
    """Return the role that a heading has as a whole, or nothing."""
    words = " ".join(re.findall(r"[^\W_]+|#", fold(text)))
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words)), "")


def statistic_of(text: str) -> str:
    """Return the statistic that a text is as a whole, or nothing."""
    return next(
        (name for name, own in _STATISTICS.items() if _without(own, text) == ("", True)), ""
    )


def read_headings(
    columns: Mapping[int, Sequence[str]], measures: Collection[str]
) -> dict[int, Heading]:
    """Read the headings above each column, such as ``IG`` over ``best``, or ``IG (avg)``."""
    bare = {at: [_UNIT.sub("", line).strip() for line in own] for at, own in columns.items()}
    headings = {at: _read(lines, measures) for at, lines in bare.items()}
    if any(heading.statistic for heading in headings.values()):
        for at, lines in columns.items():  # beside a mean, (min) is no unit but the minimum
            if not headings[at].statistic and re.search(r"\bmin\b", " ".join(lines).lower()):
                headings[at] = headings[at]._replace(statistic="best")
    return headings


def _read(lines: Sequence[str], measures: Collection[str]) -> Heading:
    lines = [line for line in lines if line]
    spelt = fold(" ".join(lines)).replace("_", " ")
    if lines and (role := role_of(lines[-1])):
        return Heading(role)
    if _OTHER.search(spelt) and not any(
        name.replace("_", " ") in spelt for name in measures if "time" in name
    ):
        return Heading("other")
    role, names, statistic, measure = "fitness", [], "", ""
    for line in lines:
        line, is_known = _without(_KNOWN, line)
        role = "known" if is_known else role
        for name in sorted(measures, key=len, reverse=True):
            pattern = _MAKESPAN if name == "makespan" else re.escape(name).replace("_", "[ _]?")
            line, is_named = _without(rf"(?:total[ _])?(?:{pattern})", line)
            measure = measure or (name if is_named else "")
        line = _without(_FITNESS, line)[0]
        for name, pattern in _STATISTICS.items():
            if not statistic:
                line, is_named = _without(rf"(?:{pattern})(?: of \d+(?: runs)?)?", line)
                statistic = name if is_named else ""
        names.append(line)
    return Heading(role, " ".join(filter(None, names)), statistic, measure)


def _without(pattern: str, text: str) -> tuple[str, bool]:
    """Take a word from a heading. Best-fit and MAX-MIN are names, but IG-best is none."""
    word = rf"(?:{pattern})\.?"
    places = rf"[(\[]{word}[)\]]|(?:^|(?<=[\s_(:,])){word}(?=$|[\s_):,(])|(?<!max)(?<!\d)-{word}$"
    rest, count = re.subn(places, " ", text, count=1, flags=re.IGNORECASE)
    rest = " ".join(rest.split()).strip("_:, ")
    if count and re.fullmatch(r"\([^()]*\)", rest):
        rest = rest[1:-1]
    return rest, bool(count)
