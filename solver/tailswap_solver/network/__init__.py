"""The time-space network.

Read `scope` (which tails and hours may change), `candidates` (the ways to fly their legs), `layers` and
`build`, in that order. `flight_arcs`, `ferry_arcs`, `check_arcs` and `boundary` each make one family of arcs,
and `nodes` adds the nodes and ground arcs. `arcs`, `flight_options` and `side_constraints` are the tables
that they fill.
"""
