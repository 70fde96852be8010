"""From a table's cells to typed records.

`selection` keeps the flights of the carriers and days asked for, and `cancelled` leaves out cancelled rows.
`cells` then parses each column, with `timing` for the times, and `rows` validates the records.
"""
