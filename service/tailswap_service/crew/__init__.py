"""The reference crew check: a FastStream app that knows the service only through its public events.

Read `app` first: it subscribes to the outcomes. `desk` handles one outcome, and talks to Redis. `reviewer`
follows the plan and makes the verdicts, without I/O. `limits` reads the table that `--rules` names. The duty
and rest rules themselves are in `tailswap_schemas.crew`, where the solver uses them too.
"""
