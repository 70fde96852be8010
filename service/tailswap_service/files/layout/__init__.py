"""Finds the tables in a planner's files. The result, a `table.Table`, still holds text.

Read in this order: `mapping` (what the user says), `sources` (which sheet holds each table), `header`
(which row names the columns), `columns` (which column holds each field, judged with `evidence`) and `body`
(which rows hold data), then `reshape` and `fill`. `lay_out` runs these for one sheet. When a column cannot be
found, `draft` writes a mapping to start from.
"""
