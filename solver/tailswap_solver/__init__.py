"""The pure solver: no I/O, no clock, no unseeded chance.

`revise`, `verify`, `problem`, `plan`, `airline` and `work` are public. Start reading at `revise`. Each folder
imports only those before it in this list: `domain`, `rules`, `network`, `methods`, `tails`, `search`.
"""

__all__ = ["SOLVER_VERSION"]

# Raised whenever the same problem may get another plan, so that an audit can tell why.
SOLVER_VERSION = "2"
