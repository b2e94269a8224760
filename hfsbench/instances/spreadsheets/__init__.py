"""Reading planners' spreadsheets: from cells to tables, to a shop."""
