"""Schedules in and out: reading any table of one, and writing CSV, workbooks and Gantt charts."""
