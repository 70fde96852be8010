"""All that the page of one revision shows."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from tailswap_schemas.decisions import Revision, Verdict
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.tables import Schedule
from tailswap_service.core.evolve import prepared, with_checks
from tailswap_service.core.state import State
from tailswap_service.views import words

Fate = Literal["committed", "proposed", "rejected", "superseded", "what-if"]


@dataclass
class Summary:
    """A revision in a few words, and what became of it. `follows` is the one that it replaces."""

    number: int
    fate: Fate
    time: datetime | None
    causes: list[str]
    changes: str
    cost: float
    follows: "Summary | None" = None
    verdict: Verdict | None = None

    @classmethod
    def of(cls, revision: Revision, fate: Fate, time: datetime | None) -> "Summary":
        changes = words.changes_text(revision.counts, bool(revision.changes))
        return cls(revision.revision, fate, time, words.causes(revision), changes, revision.cost.total)

    @property
    def rounds(self) -> list["Summary"]:
        return [*(self.follows.rounds if self.follows else ()), self]


@dataclass(frozen=True)
class Scene:
    """`before` is the state that the revision revises. Without it, the page has no chart.

    tried_on: for a what-if, the name of the plan that it revises.
    """

    outcome: Outcome
    revision: Revision
    before: State | None
    summary: Summary
    tried_on: str = ""

    @classmethod
    def of(cls, state: State | None, outcome: Outcome, summary: Summary, tried_on: str = "") -> "Scene":
        """`state` is the one before the outcome. An outcome that brings its own schedule needs none."""
        revision = outcome.data
        assert isinstance(revision, Revision)
        if revision.publication:
            state = with_checks(prepared(State.empty(outcome.airline), outcome), revision.check_states)
        return cls(outcome, revision, state, summary, tried_on)

    @property
    def schedule(self) -> Schedule | None:
        return self.before.airline.schedule if self.before and self.before.airline else None


def what_if(state: State, outcome: Outcome, tried_on: str = "the schedule") -> Scene:
    assert isinstance(outcome.data, Revision)
    return Scene.of(state, outcome, Summary.of(outcome.data, "what-if", outcome.time), tried_on)
