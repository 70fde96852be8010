"""The ways in which a decision ends without changing the plan."""


class RefusedError(Exception):
    """`remembered` names a check whose cancellation must be remembered although the event is refused."""

    def __init__(self, reason: str, remembered: str | None = None) -> None:
        super().__init__(reason)
        self.remembered = remembered


class RejectedError(RefusedError):
    """The input is invalid. The message names the field and the cause."""


class IgnoredError(RefusedError):
    """The input is valid, but no longer matters. The message says why."""
