"""Parsers for one cell: `numbers`, `names`, `dates` (spellings) and `moments` (dates and zones combined)."""
