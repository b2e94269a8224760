"""The text formats of benchmark instances, recognised by their content.

A planner's bare table of numbers has rows of one length. These formats start with a line that gives
the sizes, and all the lines after it must bear those out.
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby, islice
from typing import Any, NamedTuple

from hfsbench.errors import InputError, listing
from hfsbench.instances.formats.text.catalogue import (
    Format,
    block_of,
    check_sizes,
    first_instance,
    head_of,
)
from hfsbench.instances.formats.text.due_windows import (
    DUE_WINDOWS,
    has_due_windows,
    read_due_windows,
)
from hfsbench.instances.formats.text.lines import (
    Line,
    TextBlock,
    lines_of,
    refuse_thousands,
    separator_in,
)
from hfsbench.instances.formats.text.no_format import describe, near_miss, no_format, past_limits
from hfsbench.instances.formats.text.ruiz import is_ruiz, read_ruiz
from hfsbench.shop.axes import default_machine_names
from hfsbench.shop.build import make_instance
from hfsbench.shop.fields import JOB_FIELDS
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import check_limit

# Any other option is about tables, and so says that a file of bare numbers is one.
TEXT_OPTIONS = ("machines", "time_unit", "encoding", "layout", "rules")
_SIZES_CAPTION = re.compile(
    r"\W*(number of )?jobs\W{1,3}(number of )?(machines|stages)(\W*$|\W{1,3}initial seed)", re.I
)
_TIMES_CAPTION = re.compile(r"\W*(processing.)?times\W*$", re.I)
_NAME = re.compile(r"\W*instance\W+(\w[\w.-]{0,40})\W*$", re.I)
_PADDING = " ,;\t"
_MOST_TITLES = 200
_MOST_INSTANCES = 1_000
_MOST_LINES = 200_000
_LEAST_SEED = 100_000  # Taillard's seeds have at least seven digits


class _Found(NamedTuple):
    """An instance whose numbers are still to be read, and the lines of words above it."""

    form: Format
    block: TextBlock
    titles: list[Line]

    @property
    def name(self) -> str:
        names = [found[1] for line in self.titles if (found := _NAME.match(line.text[:200]))]
        return names[-1] if names else ""


def read_published(
    text: str, name: str, index: int | None = None, layout: str | None = None
) -> Instance | None:
    """Read a benchmark format, or return None if the text may be a table.

    Parameters
    ----------
    index
        Which instance to read, from 1. A file that holds several needs it.
    layout
        ``jobs_in_rows`` or ``stages_in_rows``, for a matrix whose sizes leave that open.

    Raises
    ------
    InputError
        If the text starts with sizes but fits no format, or fits one and has a wrong number.
    """
    if is_ruiz(text):
        _choose(index, [""])
        return read_ruiz(text, name)
    if has_due_windows(text):
        _choose(index, [""])
        try:
            return read_due_windows(text, name, [f"Read in {DUE_WINDOWS}.", *_last_number(text)])
        except InputError as error:
            raise InputError(f"{error}\nIt was read in {DUE_WINDOWS}.") from None
    lines = _lines(text)
    found = _split(lines, layout) if lines else []
    if not found:
        return None
    place = _choose(index, [each.name for each in found])
    form, block, _ = found[place]
    try:
        check_sizes(block, form)
        refuse_thousands(block.body)
        instance = form.read(block)
    except InputError as error:
        raise InputError(f"{error}\nThe lengths of its lines fit {form.title}.") from None
    notes = [f"Read in {form.title}.", *_ambiguities(lines, found, place), *instance.notes]
    if block.body[-1] is lines[-1]:
        notes += _last_number(text)
    name = f"{name}_{place + 1}" if len(found) > 1 else name
    return replace(instance, name=name, notes=tuple(notes))


def adapt(instance: Instance, machines: list[int] | int | None, time_unit: str | None) -> Instance:
    """Give what `read_published` returned other machine counts, or another time unit."""
    counts = [machines] * instance.n_stages if isinstance(machines, int) else machines
    if counts is not None and tuple(counts) != instance.machine_counts:
        if instance.has_setups:
            raise InputError("Change the machine counts of an instance with setups in its file.")
        if "unrelated_machines" in instance.features:
            raise InputError(
                "instance.machines cannot be applied: the file gives each machine times of its "
                "own. Change the machines in the file, or in a copy from 'hfsbench template'."
            )
        if len(counts) != instance.n_stages:
            raise InputError(
                f"instance.machines has {len(counts)} counts for {instance.n_stages} stages."
            )
        by_job: dict[str, Any] = {name: each.values(instance) for name, each in JOB_FIELDS.items()}
        note = "instance.machines replaced the file's machine counts"
        if list(instance.machine_names) != default_machine_names(
            instance.stage_names, instance.machine_counts
        ):
            note += f", and the machines' names ({listing(instance.machine_names, 4)})"
        instance = make_instance(
            instance.times[:, instance.first_machine[:-1]] / instance.ticks_per_unit,
            counts,
            name=f"{instance.name}_machines{'-'.join(map(str, counts))}",
            notes=[*instance.notes, f"{note}."],
            job_names=instance.job_names,
            **by_job,
        )
    return replace(instance, time_unit=time_unit or instance.time_unit)


def _lines(text: str) -> list[Line]:
    """Return the lines, or none unless the first numbers can be sizes."""
    top = islice(lines_of(text, None), _MOST_TITLES)
    data = (
        line for line in top if line.is_numeric and Line(line.match, separator_in(line)).is_data
    )
    sample = list(islice(data, 3))
    # A file that went through a spreadsheet has commas or semicolons.
    separator = next((separator_in(line) for line in sample if not line.text.isdecimal()), None)
    first = [Line(line.match, separator) for line in sample]
    if not head_of(first) and not (len(first) == 1 == first[0].width and first[0].is_whole):
        return []
    lines = islice(lines_of(text, separator), _MOST_LINES + 1)
    return [line for line in lines if not _TIMES_CAPTION.match(line.text[:200])]


def _split(lines: list[Line], layout: str | None) -> list[_Found]:
    """Return the instances that all the lines of numbers make up, or none for a table."""
    found: list[_Found] = []
    for titles, run in _runs(lines, layout):
        if not found and _is_table(titles, run, layout):
            return []
        while run:
            block = block_of(run, layout)
            fit = block and first_instance(block)
            if not fit or (found and fit[0].title != found[0].form.title):
                _refuse_misfit(lines, run, titles, found, layout)
                return []
            found.append(_Found(*fit, titles.copy()))
            check_limit(len(found), _MOST_INSTANCES, "instances in one file")
            del run[: len(fit[1].head) + len(fit[1].body)]
            titles.clear()
    if len(lines) > _MOST_LINES:
        raise InputError(f"The file is past the limit of {_MOST_LINES:,} lines.")
    return found


def _runs(lines: list[Line], layout: str | None) -> list[tuple[list[Line], list[Line]]]:
    """Return each run of lines of numbers, after the lines of words above it."""
    runs: list[tuple[list[Line], list[Line]]] = []
    titles: list[Line] = []
    for is_data, group in groupby(lines, key=lambda line: line.is_data):
        run = list(group)
        if not is_data:
            titles = run
        elif runs and _is_continued(runs[-1][1], run, layout):
            runs[-1][1].extend(run)
        else:
            runs.append((titles, run))
    return runs


def _is_continued(sizes: list[Line], rows: list[Line], layout: str | None) -> bool:
    """Allow words below the sizes where all rows are times, so that they can announce no other."""
    block = block_of(sizes + rows, layout) if head_of(sizes) == sizes else None
    fit = block and first_instance(block)
    return bool(fit and len(fit[0].rows(1, 1)) == 1)


def _is_table(titles: list[Line], run: list[Line], layout: str | None) -> bool:
    """Tell by its headings or its labels that a table only happens to start like sizes."""
    if not all(line.is_numeric for line in run[:2]) or not (head_of(run) or run[0].is_whole):
        return True
    if any(_SIZES_CAPTION.match(title.text) for title in titles):
        return False
    columns = max(line.width for line in run[:3])
    is_even = run[0].width == min(line.width for line in run[:50]) == columns
    if is_even and run[0].width == 5 and int(run[0].words[2]) < _LEAST_SEED:
        return True  # five columns, and not the first line of Taillard's format
    if is_even and columns == 1 and len(run) > 3 and run[1].words != ["1"]:
        return True  # one column, and not the sizes of a shop with one stage
    if is_even and layout and len(run) != 3:  # only a 2 × 2 matrix needs the option
        return True
    if not titles or titles[-1].text.startswith(("#", '"#')):
        return False
    # A line of words with one for each column holds headings.
    if titles[-1].separator or "\t" in titles[-1].text:
        return titles[-1].width >= columns
    return titles[-1].width == columns and is_even


def _refuse_misfit(
    lines: list[Line], run: list[Line], titles: list[Line], found: list[_Found], layout: str | None
) -> None:
    """Raise if the lines were meant as a format. ``run`` is where they cease to fit one."""
    if layout and not found:  # the option also says that a text is a table
        return
    numbers = [line for line in lines[:500] if line.is_data]
    first, block = numbers[0], block_of(run, layout)
    reason = _why_unfit(lines, run, block, first)
    if found:
        last = found[-1]
        reason = (
            f"Up to line {last.block.body[-1].number} it fits {last.form.title}. The numbers from "
            f"line {run[0].number} are no further instance of that. {reason}"
        ).strip()

    # Each of these four signs shows that the first numbers are sizes.
    is_captioned = any(_SIZES_CAPTION.match(line.text) for line in lines[: lines.index(first)])

    is_bare = first is lines[0] and not first.has_empty_cells
    is_narrow = is_bare and first.width < 3 and max(line.width for line in numbers) > first.width

    is_cut_short = is_bare and not first.separator and run[-1] is lines[-1]
    is_cut_short = is_cut_short and len(numbers) < (4 if first.width == 1 else 3)
    if first.width in (3, 5) and not found:  # tables have such rows too
        is_cut_short = is_cut_short and first.width == 5 and int(first.words[2]) >= _LEAST_SEED

    usual = Counter(line.width for line in numbers[1:]).most_common(1)
    stands_out = bool(usual) and usual[0][0] != first.width
    nearly_fits = stands_out and bool(reason) and (is_bare or not (block and past_limits(block)))

    if is_captioned or is_narrow or is_cut_short or nearly_fits:
        shown = lines[lines.index(titles[-1] if titles else run[0]) :]
        raise no_format(f"{reason} {describe(shown)}".strip())


def _why_unfit(lines: list[Line], run: list[Line], block: TextBlock | None, first: Line) -> str:
    """Say what keeps a run of lines from being an instance, or return "" if nothing is plain."""
    ends_file = not any(line.is_data for line in lines[lines.index(run[-1]) + 1 :])
    if block:
        return near_miss(block, ends_file) or past_limits(block)
    is_lone = len(run) == 1 and (run[0].width == 1 or run[0].width < first.width)
    return "It may be cut short." if ends_file and is_lone else ""


def _ambiguities(lines: list[Line], found: list[_Found], place: int) -> list[str]:
    """Return notes on what else the file holds, and on sizes that could be times."""
    chosen, notes = found[place], []
    first = chosen.block.head[0]
    if len(found) > 1:
        called = f", '{chosen.name}'" if chosen.name else ""
        notes.append(f"It is instance {place + 1} of {len(found)}{called}, at line {first.number}.")
    words = [line for line in lines if not line.is_data and re.search(r"\w", line.text)]
    words = [line for line in words if not _SIZES_CAPTION.match(line.text)]
    if words and len(found) == 1:
        shown = [f"line {line.number} ({line.text[:40].strip(_PADDING)!r})" for line in words[:3]]
        notes.append(f"Left out, as words: {listing(shown + [''] * len(words[3:]), 3)}.")
    if first.width < 3 and all(line.width == first.width for line in chosen.block.body):
        notes.append(
            f"Line {first.number} was read as the sizes, which the rows bear out. If it is a "
            "job's times, say instance.header=0."
        )
    return notes


def _last_number(text: str) -> list[str]:
    if not text[-1].isdigit():
        return []
    last = re.split(r"[\s,;]", text[-40:])[-1]
    return [f"No line break ends the file: check that its last time, {last}, is whole."]


def _choose(index: int | None, names: list[str]) -> int:
    count = len(names)
    if index is None and count > 1:
        named = [f"{number} is {name}" for number, name in enumerate(names, 1) if name]
        which = f" ({listing(named, 40)})" if named else ""
        raise InputError(
            f"The file holds {count} instances{which}. Pick one with instance.index=1, or sweep "
            f"over them with -m 'instance.index=range(1,{count + 1})'."
        )
    if index is not None and not 1 <= index <= count:
        raise InputError(f"There is no instance.index={index}: the file holds {count}.")
    return (index or 1) - 1
