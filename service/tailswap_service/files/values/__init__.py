"""Parsers for cells: `numbers`, `names`, and for times `clocks` (undoes what spreadsheets do to them),
`dates` (the spellings) and `moments` (a date, a clock time and a zone combined).
"""
