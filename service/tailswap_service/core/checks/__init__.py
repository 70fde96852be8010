"""Decisions about checks. Read `lifecycle`, `announce`, `planner` and `approval`, in that order."""
