"""The error that a person can act on."""

__all__ = ["UserError"]


class UserError(Exception):
    """Names the place and the cause. The command line prints it without a traceback."""
