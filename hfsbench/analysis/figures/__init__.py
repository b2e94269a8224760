"""The figures of a report, with their captions."""
