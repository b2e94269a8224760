"""What a template workbook says about its own sheets."""

from hfsbench.instances.spreadsheets.template.layout import MARK

SETTING_HELP = {
    MARK: "Keep this row: it marks the workbook as a template.",
    "time_unit": "second, minute, hour or day; for every time in the workbook",
    "anticipatory_setups": "yes: a setup may run before its job arrives",
    "start": "Such as 2026-03-02. Machines' shifts need it, and so do dates on any sheet.",
    "hours": "Such as 08:00-12:00,13:00-17:00. Blank: round the clock.",
    "days": "Such as mon-fri. Blank: every day.",
    "holiday": "A date without work. Add a row for each.",
    "idle_period": "own: machines idle only between operations. shop: from 0 to the makespan.",
    "tariff_period": "The time after which the tariff repeats. Blank: daily, by the clock.",
}
GUIDE = {
    "Machines": "A row for each machine, with the stages in the shop's order. A rate is money per "
    "time unit.",
    "Machines: hours, days": "Its own shifts, within the shop's, such as 06:00-12:00,12:30-14:00 "
    "and mon-thu. Blank: the shop's.",
    "Machines: factory": "A job stays in one factory. Blank: all factories share the machine.",
    "Machines: idle_kw": "The power while it is on and not working. Blank: none.",
    "Jobs": "A row for each job. The weight multiplies its tardiness; blank: 1. Add a column "
    "'extra NAME' for a cost model of your own.",
    "Jobs: release, due": "Dates such as 2026-03-06 or 2026-03-06 14:00; a due date without an "
    "hour is the end of that day. Or working time since the start.",
    "Jobs: label NAME": "Any text, such as a customer or a colour. It changes no time, unless a "
    "sheet of setups names it.",
    "Jobs: due_from": "A job that ends before it is early; blank: its due. The earliness_weight "
    "multiplies that time; blank: 1.",
    "Times": "A column for each stage or machine. Blank: the machine cannot take the job; all "
    "blank: the stage is skipped.",
    "Rates": "Only for jobs whose rate differs from the machine's.",
    "Skips": "After this machine a job skips that later stage. Blank job: every job.",
    "Setups": "One sheet for each matrix, named Setups…; row 1 lists its stages or machines. Rows: "
    "the job before.",
    "Setups: by": "For changeovers between families, row 2 has 'by' and a label of sheet Jobs. The "
    "matrix then lists that label's values.",
    "Stages: buffer": "The places after the stage. With none free, a finished job blocks its "
    "machine. Blank: no limit.",
    "Stages: max_wait": "The longest that a job may wait after the stage; 0 is no-wait. Blank: no "
    "limit.",
    "Transport": "The time from a machine or stage to a later one. Blank 'to': to any other. A "
    "machine's rows overrule its stage's.",
    "Downtime": "A row for each time that a machine, or a whole stage, is down. No operation "
    "overlaps it.",
    "Breaks": "Likewise, but an operation pauses and goes on afterwards. For a daily break, give "
    "the machine hours.",
    "Downtime, Breaks: from, to": "Dates such as 2026-03-02 12:00; a 'to' without an hour is the "
    "end of that day. Or working time since the start.",
    "Speeds": "A row for each speed of a machine or stage, the usual one first. The time_factor "
    "multiplies its times. Blank power_kw: the machine's.",
    "Tariff": "The price of a kWh from each time of day, such as 06:00; or, with a tariff_period, "
    "from each time within that, the first being 0.",
    "": "Leave blank, or delete, what you do not need: only Shop, Machines and Times must stay.",
}
EXTRA_GUIDE = (
    "A row for each number of your own. The owner is shop, stage, machine or job. In a list, give "
    "the row; in a matrix, the column too."
)
