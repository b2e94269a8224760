"""The tables of a report. Only `anova` imports SciPy or Matplotlib."""
