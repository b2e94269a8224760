"""The largest input that is taken, from the constants that the readers check."""

import math

from docgen.markdown import table
from hfsbench.costs.objectives import MOST_OBJECTIVES
from hfsbench.instances.formats.text import lines, read
from hfsbench.shop import limits
from hfsbench.shop.ticks import MOST_DECIMALS
from hfsbench.tables import grid

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def sizes() -> str:
    """Return the table of limits."""
    most = {
        "jobs": limits.MAX_JOBS,
        "stages": limits.MAX_STAGES,
        "machines in a stage, over all factories": limits.MAX_MACHINES_PER_STAGE,
        "machines, in a shop with transport": math.isqrt(limits.MAX_NUMBERS),
        "factories": limits.MAX_FACTORIES,
        "numbers in all, with setups, and with YAML aliases expanded": limits.MAX_NUMBERS,
        "numbers in `extra`, those not given included": limits.MAX_NUMBERS,
        "decimals of a time; further ones are rounded, with a note": MOST_DECIMALS,
        "a price, a power, or the size of a number in `extra`": limits.MAX_AMOUNT,
        "`weight` and `earliness_weight`": limits.MAX_WEIGHT,
        "places in a buffer": limits.MAX_BUFFER,
        "windows in one list of downtime or breaks": limits.MAX_WINDOWS,
        "days to the last holiday, in a shop with shifts": limits.MAX_DAYS_TO_LAST_HOLIDAY,
        "speeds of a machine": limits.MAX_SPEEDS,
        "a `time_factor`, and its inverse": limits.MAX_TIME_FACTOR,
        "prices in a tariff, none of them negative": limits.MAX_PRICES,
        "labels of a job": limits.MAX_LABELS,
        "families in one table of setups": limits.MAX_JOBS,
        "objectives": MOST_OBJECTIVES,
        "megabytes of a file": limits.MAX_FILE_BYTES // 10**6,
        "megabytes of a YAML file": limits.MAX_YAML_BYTES // 10**6,
        "instances in one file": read._MOST_INSTANCES,
        "lines in a published text format": read._MOST_LINES,
        "characters in one of those lines": lines._LONGEST,
        "rows of a sheet": grid.MAX_ROWS,
        "columns of a sheet": grid.MAX_COLUMNS,
    }
    return table(["Of", "At most"], [(what, _number(limit)) for what, limit in most.items()])


def _number(limit: float) -> str:
    power = round(math.log10(limit))
    if power >= 9 and math.isclose(limit, 10.0**power):
        return "10" + str(power).translate(_SUPERSCRIPTS)
    return f"{limit:,}"
