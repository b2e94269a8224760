"""Shops from planners' tables and from the template workbook.

`read.read_sheets` goes through these steps, and logs its `decisions` and all that it leaves out:

1. `blocks` cuts each sheet into tables, and `heading_rows` finds their headings. A `table` has
   `columns`, which tell what their headings mean.
2. The package `times` chooses the table with the times and reads it into a `draft`. It alone may
   infer anything from values. Where two readings are likely, it stops and names both.
3. The package `sides` joins the other tables to the draft, by the names of jobs and machines.
4. `assemble` adds quantities, setups, `dates`, `weights` and rules, and builds the instance.

Beyond the times, a fact needs a heading that names it; the words are in ``tables/words.toml``.
The package `template` reads and writes the template workbook, in which nothing is guessed.
"""
