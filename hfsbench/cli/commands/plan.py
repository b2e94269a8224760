"""Plan or replan a plant's orders, with dispatch lists and a chart."""

import math
import re

from hfsbench.cli.usage import Parser


def run(arguments: list[str]) -> int:
    """Write a plan's folder, and print what the planner needs to know."""
    parser = Parser("plan", __doc__)
    add = parser.add_argument
    add("file", metavar="FILE", help="the orders: a spreadsheet, or any other instance")
    add("options", nargs="*", default=[], metavar="instance.OPTION=VALUE", help="how to read it")
    add(
        "--seconds", type=float, metavar="N", help="how long to search (default: 2 to 120, by size)"
    )
    add("-o", "--out", metavar="DIR", help="the folder to write (default: a new one in outputs/)")
    add("--colour", "--color", metavar="COLUMN", help="colour the chart by a column of the orders")
    add("--keep", metavar="SCHEDULE", help="replan: the plan that is being run, or its folder")
    add("--now", metavar="TIME", help="how far that has got: 2026-03-03T10:00, a number, or now")
    add(
        "--tolerance", type=float, metavar="PERCENT",
        help="when replanning, how much later the finish may be to change less (default: by size)",
    )  # fmt: skip
    add("--compare", metavar="SCHEDULE", help="set the plant's own plan beside this one")
    flags = parser.parse_intermixed_args(arguments)
    hours = [word for word in flags.options if re.fullmatch(r"\d\d?:\d\d(:\d\d)?", word)]
    if flags.now and hours:  # a date and hour without quotes
        flags.now += f" {hours[0]}"
        flags.options.remove(hours[0])
    if (flags.keep is None) != (flags.now is None):
        parser.error("--keep and --now go together: the plan that is being run, and how far it is")
    if flags.tolerance is not None and (flags.keep is None or not 0 <= flags.tolerance < math.inf):
        parser.error("--tolerance takes a percentage of 0 or more, and needs --keep")
    if flags.seconds is not None and not 0 < flags.seconds < math.inf:
        parser.error("--seconds must be above 0")

    from hfsbench.cli.planning import plan_orders

    plan_orders(flags)
    return 0
