"""The pauses between tries at something that keeps failing. Every retry loop in the service uses these."""

from redis.backoff import ExponentialBackoff

_FIRST_SECONDS = 0.05
_MOST_DOUBLINGS = 30


class Pauses:
    """0.05 s, then twice as long after each further failure, up to `longest` seconds."""

    def __init__(self, longest: float = 2.0) -> None:
        self.failures = 0
        self._backoff = ExponentialBackoff(cap=longest, base=_FIRST_SECONDS)

    def next(self) -> float:
        """Counts a failure, and gives the seconds to wait before the next try."""
        self.failures += 1
        return self._backoff.compute(min(self.failures - 1, _MOST_DOUBLINGS))

    def reset(self) -> None:
        self.failures = 0
