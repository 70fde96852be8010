"""Solver processes. Read `pool`, `messages` and `child`, in that order."""
