"""The running service. It reaches Redis only through `store`.

Read in this order: `app` (wiring), `replica` (health), `finder` (which airlines exist), `dispatcher` (which
of them this replica follows), `consumer` (one airline's loop), `deciding` (the tries at one input).
`alarms`, `trouble`, `metrics` and `logs` report to the operator.
`workers` has the solver processes, and `web` the HTTP routes.
"""
