"""Finding the table of processing times, and reading it in any of its layouts."""
