"""The template workbook, which holds a native document and in which nothing is guessed."""
