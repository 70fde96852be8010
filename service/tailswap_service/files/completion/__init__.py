"""Brings an export's records into the shape of the schedule's tables, with a note on each assumption.

In the order in which they run: `aircraft` (which tails there are), `ground` (rows that are checks, not
flights), `fleets` (types and their figures), `tails` (rotations for legs without a tail, built by
`rotations`), `references` (rows that name something left out), `loads` (passengers and fares) and
`details`. `capacities` repeats daily rows before they are parsed. The assumed figures are in `defaults`.
"""
