"""A report as files: a page, LaTeX, Markdown and CSV."""
