"""The budget of work for one event. It counts steps and not time, so the same input gives the same plan."""

from dataclasses import dataclass

__all__ = ["WorkBudget"]


@dataclass
class WorkBudget:
    """Amounts are in the unit of the policy's `effort`."""

    allowed: float
    spent: float = 0
