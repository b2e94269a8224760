"""The names of a template's sheets, columns and settings."""

from hfsbench.instances.spreadsheets.machine_facts import TEXT_FIELDS
from hfsbench.shop.fields import JOB_FIELDS, MACHINE_FIELDS, STAGE_FIELDS

MARK = "hfsbench template"
LABEL = "label "  # starts the heading of a column of text about the jobs
EXTRA = "extra "  # and of one of the user's own numbers
BY = "by"  # on a sheet of setups, names the label of the jobs' families
EXTRA_SHEET = "Extra data"
WINDOW_SHEETS = ("Downtime", "Breaks")
RULE_SHEETS = ("Stages", "Transport", *WINDOW_SHEETS)
PRICE_SHEETS = ("Speeds", "Tariff")
REPEATED_SETTINGS = ("holiday", "note")
SETTINGS = (
    *(MARK, "name", "time_unit", "anticipatory_setups", "start", "hours", "days"),
    *("idle_period", "tariff_period", *REPEATED_SETTINGS),
)
COLUMNS = {
    "Shop": ("setting", "value", "help"),
    "Machines": ("stage", "machine", *MACHINE_FIELDS, *TEXT_FIELDS),
    "Jobs": ("job", *JOB_FIELDS),
    "Skips": ("machine", "skipped stage", "job"),
    "Stages": ("stage", *STAGE_FIELDS),
    "Transport": ("from", "to", "time"),
    **dict.fromkeys(WINDOW_SHEETS, ("machine", "from", "to", "reason")),
    "Speeds": ("machine", "speed", "time_factor", "power_kw"),
    "Tariff": ("from", "price"),
    EXTRA_SHEET: ("owner", "name", "field", "row", "column", "value"),
}
# Every sheet needs its first column, and some need these too.
NEEDED_COLUMNS = {
    "Shop": ("value",),
    "Skips": ("skipped stage",),
    "Transport": ("time",),
    **dict.fromkeys(WINDOW_SHEETS, ("from", "to")),
    "Speeds": ("speed", "time_factor"),
    "Tariff": ("price",),
    EXTRA_SHEET: ("field", "value"),
}
