"""The JSON form of the instances of Naderi, Ruiz and Zandieh (2010)."""

import re
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.formats import values
from hfsbench.instances.formats.documents import parse_json
from hfsbench.shop.arrays import Floats
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_JOBS, MAX_STAGES, check_limit, check_size

_FIELDS = ("jobs", "stages", "machines", "processing_times", "setup_times")
_OBJECT = re.compile(r"\s*\{")
_TABLE = re.compile(r'"(?:processing|setup)_times"\s*:\s*\[\s*\[')
# A native file may have an extra field of such a name, but it alone has jobs with times.
_NATIVE_JOB = re.compile(r'"times"\s*:')


def is_ruiz(text: str) -> bool:
    """Tell, without parsing it, whether a text is in this format."""
    return bool(_OBJECT.match(text) and _TABLE.search(text) and not _NATIVE_JOB.search(text))


def read_ruiz(text: str, name: str) -> Instance:
    """Read the format. A zero time skips the stage; initial setups lie on the diagonal."""
    # Parsing takes many times a file's size in memory, so refuse what can be seen without it.
    if claimed := re.search(r'"jobs"\s*:\s*([0-9]{1,30})', text):
        check_limit(int(claimed[1]), MAX_JOBS, "jobs")
    check_limit(text.count("["), (MAX_STAGES + 2) * MAX_JOBS, "rows")
    top = values.mapping(parse_json(text), "the file", _FIELDS)
    for key in _FIELDS[:-1]:
        if key not in top:
            raise InputError(f"The file has no '{key}'.")
    jobs, stages = (values.whole_number(top[key], f"'{key}'") for key in ("jobs", "stages"))
    check_limit(jobs, MAX_JOBS, "jobs")
    check_limit(stages, MAX_STAGES, "stages")
    listed = values.counted(top["machines"], stages, "machines", "entries", "stages")
    counts = [values.whole_number(count, "A machine count") for count in listed]
    has_setups = "setup_times" in top
    check_size(jobs, counts, stages if has_setups else 0)
    times = _table(top["processing_times"], jobs, stages, "stages", "processing_times")
    setups: dict[int, Floats] = {}
    if has_setups:
        tables = values.counted(top["setup_times"], stages, "setup_times", "entries", "stages")
        for stage, given in enumerate(tables):
            matrix = _table(given, jobs, jobs, "jobs", f"setup_times[{stage}]")
            machines = range(len(setups), len(setups) + counts[stage])
            setups |= dict.fromkeys(machines, np.vstack([matrix, matrix.diagonal()]))
    note = "Read as an instance of Naderi, Ruiz and Zandieh (2010); a setup waits for its job."
    return make_instance(times, counts, name=name, setups=setups, notes=[note])


def _table(value: Any, jobs: int, columns: int, what: str, where: str) -> Floats:
    table = np.empty((jobs, columns))
    for job, given in enumerate(values.counted(value, jobs, where, "entries")):
        place = f"{where}[{job}]"
        row = values.counted(given, columns, place, "entries", what)
        is_plain = set(map(type, row)) == {int} and max(map(abs, row)) < 2**53
        table[job] = row if is_plain else [values.number(x, f"A time in {place}") for x in row]
        if np.isnan(table[job]).any():
            raise InputError(f"A time in {place} is blank; write 0 for none.")
    return table
