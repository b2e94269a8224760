"""Whether a table has its jobs in rows or in columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.rows import describes_stages
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import Cell

_SAMPLE = 200
STAGE_STEMS = ("m", "s", "st", "ws", "wc", "mach", "stg", "maq", "м", "s-", "s_m", "sm", "s-m")
_JOB_STEMS = ("j", "ord", "of", "fa", "jb")
# Evidence that the jobs are in rows, from the meaning of a heading and of the corner.
_IN_HEADING = {"due": 3, "release": 3, "quantity": 3, "other": 1, "machines": -2}
_IN_CORNER = {"job": 2, "stage": -2, "step": -2, "machine": -2, "machines": -2}


def has_jobs_in_rows(table: Table) -> bool:
    """Weigh the evidence of names and shape, and stop if it is even."""
    columns = replace(table, rows=table.rows[:_SAMPLE]).columns[:_SAMPLE]
    worded = [c for c in columns[:3] if 2 * sum(cell.is_text for cell in c.cells) > len(c.cells)]
    label = (worded or columns)[0]
    labels = label.names if worded else []
    others = [column for column in columns if column > label or not worded]
    heading_rows = zip(*(column.heading_lines for column in others), strict=True)
    tops = [list(filter(None, names)) for names in heading_rows] or [[]]
    score = max(map(stage_score, tops), key=abs) - stage_score(labels)
    # "Job \ Machine" names the rows first.
    corner = re.split(r"[/\\]", label.heading and (label.heading_lines[0] or label.heading))[0]
    score += _IN_CORNER.get("job" if corner.lower() == "j" else words.meaning_of(corner), 0)
    if any(_mostly_dates(column.cells) for column in others):
        score += 3
    if any(map(_mostly_dates, zip(*(column.cells for column in others), strict=True))):
        score -= 3
    series = (name_keys.common_stem(labels) is not None) - (
        name_keys.common_stem(tops[0]) is not None
    )
    wide, high = len(table.columns) - bool(worded), len(table.rows)
    if score:
        return score + (series if labels and tops[0] else 0) >= 0
    is_usual = wide < max(6, 2 * high) or high == 1
    if labels and series < 0 and wide > high:
        if wide >= max(5, high + 2):
            return False
    elif is_usual or (tops[0] and (series > 0 or (series == 0 and not labels))):
        return True
    raise InputError(
        f"{table} is either {high} jobs on {wide} stages (instance.layout=jobs_in_rows) or "
        f"{wide} jobs on {high} stages (instance.layout=stages_in_rows). Say which."
    )


def _mostly_dates(cells: Sequence[Cell]) -> bool:
    return 2 * sum(cell.is_date for cell in cells) > max(2, len(cells))


def stage_score(names: Sequence[str]) -> int:
    """Score how much some names are those of stages and facts about jobs, rather than of jobs."""
    meanings = [words.meaning_of(name) for name in names]
    # "Operators" or "Yield" may be said of stages as well as of jobs.
    pairs = zip(names, meanings, strict=True)
    telling = {
        meaning for name, meaning in pairs if meaning != "other" or not describes_stages(name)
    }
    score = sum(_IN_HEADING.get(meaning, 0) for meaning in telling)
    free = [
        words.split_unit(name)[0] for name in names if words.meaning_of(name) in ("", "process")
    ]
    stem = name_keys.common_stem(free)
    if stem is None:
        return score + 3 if 3 * meanings.count("process") >= max(1, len(free)) else score
    meaning = words.meaning_of(stem)
    small = all(digits == "100" for digits in re.findall(r"\d{3,}", " ".join(free)))
    if small and (stem in STAGE_STEMS or meaning in ("stage", "step", "machine", "machines")):
        return score + 3
    if stem in _JOB_STEMS or meaning == "job":
        score -= 3
    return score if small else score - 1
