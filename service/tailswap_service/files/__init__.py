"""Reads schedules, policies and events from files as people save them, and writes schedules.

Start with the entry points: `schedule`, `policy`, `event`, `checks` and `write`. They take `options`, and
report problems and notes through `findings`. `assemble` takes a schedule through the folders in this
order:

- `formats`: from bytes to sheets of text cells
- `layout`: which sheet holds each table, which column each field, and which rows hold data, by the
  names in `vocabulary`
- `records`: from cells to typed records, using the parsers in `values`
- `completion`: the tables and figures that an export leaves out or gives in another shape
- `repairs`: overlapping legs and broken rotations, where the user asks for that
- `review`: what is legal but may be a slip, and the summary that `validate` prints

`ssim` builds a schedule from an IATA SSIM file.
"""
