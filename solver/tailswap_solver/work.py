"""The budget of work for one event. It counts steps and not time, so the same input gives the same plan."""

from dataclasses import dataclass

__all__ = ["WorkBudget"]

# One step is one column looked at in one simplex iteration. All other work is converted to steps below.
STEPS_PER_EFFORT = 1e9

COLUMNS_TO_BEGIN_AN_ITERATION = 500
ITERATIONS_TO_BEGIN_A_SOLVE = 30
STEPS_TO_BUILD_A_NETWORK = 400_000
STEPS_TO_BUILD_AN_ARC = 60
STEPS_TO_LOAD_A_COLUMN = 60
STEPS_TO_PRICE_AN_ARC = 20
STEPS_TO_SCREEN_A_FERRY = 5
STEPS_TO_LIST_FERRIES = 40_000
STEPS_TO_RESHARE_TAILS = 50_000
STEPS_TO_READ_A_LEG = 400
STEPS_TO_JUDGE_A_LEG = 500
STEPS_TO_RELATE_A_TAIL = 3000
STEPS_TO_BUILD_A_LAYER = 100_000
STEPS_FOR_AN_ARC_IN_NETWORK_SIMPLEX = 12


@dataclass
class WorkBudget:
    """Amounts are in the unit of the policy's `effort`. What a part spends, its `whole` spends too."""

    allowed: float
    spent: float = 0
    whole: "WorkBudget | None" = None

    @property
    def left(self) -> float:
        own = max(self.allowed - self.spent, 0)
        return min(own, self.whole.left) if self.whole else own

    @property
    def steps_left(self) -> float:
        return self.left * STEPS_PER_EFFORT

    @property
    def is_spent(self) -> bool:
        return self.left <= 0

    def spend(self, steps: float) -> None:
        self.spent += steps / STEPS_PER_EFFORT
        if self.whole:
            self.whole.spend(steps)

    def part(self, share: float) -> "WorkBudget":
        """A budget for one task, of this share of what is left. What the task leaves goes to later ones."""
        return WorkBudget(self.left * share, whole=self)
