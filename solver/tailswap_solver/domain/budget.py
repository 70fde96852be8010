"""A limit on the simplex's work, counted in steps times columns so that it is the same on every machine."""

from dataclasses import dataclass
from math import inf

MOST_STEPS = 2**31 - 1


class OutOfWorkError(Exception):
    """The budget is spent."""


@dataclass
class Budget:
    left: float = inf

    def steps(self, columns: int) -> int:
        return int(min(self.left / columns + 1, MOST_STEPS))

    def spend(self, steps: int, columns: int) -> None:
        self.left -= steps * columns
        if self.left <= 0:
            raise OutOfWorkError
