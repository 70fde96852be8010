"""The child processes that decide events, and can be stopped or capped.

Read in this order: `pool` (the service's side), `messages`, `child` (the process itself), `memory`.
"""
