"""The cells of CSV files and workbooks, and what their words mean."""
