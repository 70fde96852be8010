"""The order of the solves, and all that happens around them.

Read from the outside in: `best_plan` (a draft, a wider window), `solve` (each part of the fleet),
`exact_search`, and then its two tools, `rounds` and `neighbourhoods`. `window`, `shortcuts`,
`obstacles` and `tails_alone` come before any network is built.
`tidy`, `alternatives`, `describe` and `diagnose` come after.
"""
