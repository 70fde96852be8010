"""A revised plan as it is published: rotations, changes and cost."""

from typing import Literal

from pydantic import Field

from tailswap_schemas.fields import Method, Moment, Record
from tailswap_schemas.tables import CheckRow

__all__ = [
    "Assignment",
    "BrokenConnection",
    "Change",
    "ChangeKind",
    "CloseLimit",
    "Cost",
    "Counts",
    "LegKind",
    "Option",
    "Proposal",
    "Rotation",
    "RotationLeg",
    "Search",
    "Window",
    "gap_between",
]

LegKind = Literal["planned", "ferry", "nonstop"]
ChangeKind = Literal[
    "cancellation", "reinstatement", "delay", "fleet_swap", "tail_change", "nonstop", "ferry"
]


class Window(Record):
    start: Moment
    end: Moment


class RotationLeg(Record):
    leg: str
    kind: LegKind
    flight: str
    origin: str
    destination: str
    departure: Moment
    arrival: Moment
    replaces: tuple[str, str] | None = None


class Rotation(Record):
    """Replaces the tail's legs that depart from `start` and before `end`. A missing bound is open."""

    tail: str
    start: Moment | None = None
    end: Moment | None = None
    legs: tuple[RotationLeg, ...]


class Assignment(Record):
    tail: str
    fleet: str
    departure: Moment
    arrival: Moment


class Change(Record):
    """One kind of change to one leg; a leg that is both delayed and swapped has two.

    A missing `before` or `after` means not flown: a `ferry` without `after` is withdrawn.
    A `delay` whose `after` is the earlier gives time back. A `fleet_swap` implies the change of tail.
    """

    kind: ChangeKind
    leg: str
    flight: str
    origin: str
    destination: str
    before: Assignment | None = None
    after: Assignment | None = None
    replaces: tuple[str, str] | None = None


class Counts(Record):
    """Legs, against the plan revised. `tail_changes` includes the swapped ones."""

    cancelled: int = 0
    reinstated: int = 0
    delayed: int = 0
    swapped: int = 0
    modified: int = 0
    nonstops: int = 0
    ferries: int = 0
    withdrawn: int = 0
    tail_changes: int = 0
    missed_connections: int = Field(0, description="Passengers whose connection the revision breaks.")


class Cost(Record):
    """Over the plan revised, so negative where a revision gives back. The parts sum to `total`."""

    total: float = 0
    lower_bound: float = 0
    fares_lost: float = 0
    stranded_passengers: float = 0
    cancellations: float = 0
    delays: float = 0
    swaps: float = 0
    ferries: float = 0
    operating: float = 0
    missed_connections: float = 0
    tail_changes: float = 0


class Search(Record):
    """The work done, counted in steps so that it repeats. `gap` is a share of the plan's cost."""

    method: Method
    gap: float = 0
    iterations: int = 0
    nodes: int = 0
    arcs: int = 0
    side_constraints: int = 0
    window_profit: float = 0
    bound_covers: str | None = Field(None, description="The plans for which `cost.lower_bound` holds.")
    margin_hours: float | None = Field(None, description="The margin of the window, which may have grown.")
    work: float = Field(0, description="The work done, in the unit of the policy's `effort`.")
    out_of_work: bool = Field(False, description="Whether more `effort` might find a cheaper plan.")


class BrokenConnection(Record):
    """Passengers who have `minutes` between two legs, and need `minutes_needed`."""

    inbound: str
    outbound: str
    passengers: int
    minutes: int
    minutes_needed: int


class CloseLimit(Record):
    """A check's limit that the revision brings close: its tail now uses `used` of the `limit`."""

    check: str
    tail: str
    unit: Literal["minutes", "cycles"]
    limit: int
    used: int
    used_before: int


class Option(Record):
    """One valid plan. `checks` are those it was made for, each at the time when it takes place."""

    rotations: tuple[Rotation, ...] = ()
    changes: tuple[Change, ...] = ()
    counts: Counts = Counts()
    cost: Cost = Cost()
    checks: tuple[CheckRow, ...] = ()
    broken_connections: tuple[BrokenConnection, ...] = ()
    close_limits: tuple[CloseLimit, ...] = ()
    crew_breaches: tuple[str, ...] = Field(
        (), description="Under respect_crews, what the plan breaks because no plan for the crews was found."
    )


class Proposal(Option):
    """The best plan found, and the runners-up in order of cost."""

    window: Window
    search: Search
    alternatives: tuple[Option, ...] = ()


def gap_between(cost: float, bound: float) -> float:
    """The `gap` of a search."""
    return round((cost - bound) / max(abs(cost), abs(bound), 1), 6)
