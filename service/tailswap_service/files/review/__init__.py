"""Looks over a schedule that has been read.

`trace` places the schedule's problems in the files, `spelling` finds names that are probably misspelt,
`rules` notes where the published plan already breaks an operating rule, and `summary` says what was read.
"""
