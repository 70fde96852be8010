"""The pure solver: no I/O, no clock, no unseeded chance. Start reading at `revise`."""

__all__ = ["SOLVER_VERSION"]

# Raised whenever the same problem may get another plan, so that an audit can tell why.
SOLVER_VERSION = "2"
