"""All that knows Redis: its keys, its scripts and its clients.

Read in this order:
- Reaching a server: `url`, `connection`, `backoff`; `embedded` and `folder` for the one that we run.
- The log: `streams` (keys, reading, sending), `commit` (writing an outcome), `journal` (rebuilding a state).
- For the running service, with asyncio: `broker`, `discovery`, `leases`, `inbox`, `attempts`, `losses`.
- For the operator: `backup`, `checkpoint_requests`, `checkpoints`, `archive`, `durability`.
"""
