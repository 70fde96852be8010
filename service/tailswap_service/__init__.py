"""The service around the solver: the decisions, their storage in Redis, the commands and the pages.

Users may import `whatif`, `client`, `errors`, `files.options` and `files.schedule`. The rest is internal.

Read `core` first: it decides the outcome of each event. `store` keeps the events in Redis, `server` runs the
two as a service, and `audit` replays a log. `files` reads schedules, `whatif` plans without storing anything,
and `views` and `pages` present the results. `client` connects a FastStream app to an airline, and `crew` is
such an app. `demo` and `cli` stand on all of these.
"""
